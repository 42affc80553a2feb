from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.analysis.models import AnnotationSet
from webapp.recordings.serializers import ReasonSerializer
from webapp.review import serializers, services
from webapp.review.agreement import sets_compare, study_agreement
from webapp.review.editing import Refusal, edits_apply, marks_since, why_locked
from webapp.review.models import Assignment, Review
from webapp.review.ownership import require_own
from webapp.studies.access import Permission, access_to
from webapp.studies.scoped_api import ReadableViewSet, ScopedViewSet


class ReviewViewSet(ReadableViewSet):
    """Recordings that are assigned to people. Their sets are under `/annotation-sets/`."""

    model = Review
    serializer_class = serializers.ReviewSerializer
    write_permission = Permission.ASSIGN
    parent_field = "recording"
    id_filters = {"study": Review.study_path, "recording": "recording"}
    search_fields = ["mode", "status", "recording__session__subject__code"]

    def get_queryset(self) -> QuerySet[Review]:
        assignments = Assignment.objects.select_related("user").order_by("pk")
        return super().get_queryset().prefetch_related(Prefetch("assignments", assignments))

    @extend_schema(
        request=serializers.NewReviewSerializer, responses={201: serializers.ReviewSerializer}
    )
    def create(self, request: Request) -> Response:
        """Assign a confirmed recording. Several scorers need an adjudicator."""
        fields = self.validated_new_row(serializers.NewReviewSerializer)
        return self.respond(services.review_start(user=self.user, **fields), 201)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: int) -> Response:
        """End a review that is in progress. The work in it is kept, but never counts."""
        review = self.get_object()
        fields = self.validated(ReasonSerializer, request.data)
        return self.respond(services.review_cancel(review, user=self.user, **fields))

    @extend_schema(request=serializers.NewScorerSerializer)
    @action(detail=True, methods=["post"], url_path="add-scorer")
    def add_scorer(self, request: Request, pk: int) -> Response:
        """Add a scorer to a review that has an adjudicator."""
        review = self.get_object()
        services.scorer_add(review, **self.validated(serializers.NewScorerSerializer, request.data))
        return self.respond(review)


class AssignmentViewSet(ReadableViewSet):
    """People's parts in reviews. Only its own person can read or change a working copy."""

    model = Assignment
    serializer_class = serializers.AssignmentSerializer
    write_permission = Permission.READ  # each action names what it needs
    id_filters = {"study": Assignment.study_path, "review": "review", "user": "user"}
    search_fields = ["user__username", "duty", "status"]

    def get_queryset(self) -> QuerySet[Assignment]:
        return super().get_queryset().select_related("user")

    @extend_schema(
        parameters=[serializers.SinceSerializer], responses=serializers.WorkingCopySerializer
    )
    @action(detail=True, filter_backends=[])
    def marks(self, request: Request, pk: int) -> Response:
        """Your working copy: proposals, events and staged epochs."""
        assignment = self._own()
        since = self.validated(serializers.SinceSerializer, request.query_params)["since"]
        return _working_copy(assignment, since)

    @extend_schema(request=serializers.EditsSerializer, responses=serializers.WorkingCopySerializer)
    @marks.mapping.post
    def edit_marks(self, request: Request, pk: int) -> Response:
        """Save edits. Those that are not saved are listed under `refusals`; the others are."""
        assignment = self._own()
        fields = self.validated(serializers.EditsSerializer, request.data)
        return _working_copy(assignment, fields["since"], edits_apply(assignment, fields["edits"]))

    @extend_schema(request=serializers.SubmitSerializer)
    @action(detail=True, methods=["post"])
    def submit(self, request: Request, pk: int) -> Response:
        """Lock your working copy, and make an annotation set of its accepted marks."""
        assignment = self._own()
        fields = self.validated(serializers.SubmitSerializer, request.data)
        return self.respond(services.assignment_submit(assignment, **fields))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: int) -> Response:
        """Give a submitted scoring back to its author. The review is then no longer final."""
        assignment = self.get_object(Permission.ADJUDICATE)
        fields = self.validated(ReasonSerializer, request.data)
        return self.respond(services.assignment_reopen(assignment, **fields))

    @extend_schema(request=serializers.HandOverSerializer)
    @action(detail=True, methods=["post"], url_path="hand-over")
    def hand_over(self, request: Request, pk: int) -> Response:
        """Take the assignment back, and give its part to another `person` or to nobody."""
        assignment = self.get_object(Permission.ASSIGN)
        fields = self.validated(serializers.HandOverSerializer, request.data)
        services.assignment_hand_over(assignment, user=self.user, **fields)
        return self.respond(assignment)

    def _own(self) -> Assignment:
        assignment: Assignment = self.get_object()
        require_own(assignment, access_to(self.user, assignment))
        return assignment


def _working_copy(assignment: Assignment, since: int, refusals: Sequence[Refusal] = ()) -> Response:
    # The revision was read before the marks, so a change in between is sent again, never skipped.
    content: dict[str, Any] = {
        "revision": assignment.revision,
        "why_locked": why_locked(assignment),
        "marks": marks_since(assignment, since),
        "refusals": list(map(asdict, refusals)),
    }
    return Response(content)


class AgreementViewSet(ScopedViewSet):
    model = AnnotationSet
    serializer_class = serializers.AgreementSerializer
    pagination_class = None
    filter_backends = []

    @extend_schema(parameters=[serializers.PairSerializer])
    @action(detail=False)
    def sets(self, request: Request) -> Response:
        """Agreement between two annotation sets of one recording."""
        pair = self.validated(serializers.PairSerializer, request.query_params)
        found = sets_compare(**pair, access=access_to(self.user, pair["reference"]))
        return Response(self.get_serializer(found).data)

    @extend_schema(
        parameters=[serializers.StudyChoiceSerializer],
        responses=serializers.AgreementSerializer(many=True),
    )
    @action(detail=False)
    def study(self, request: Request) -> Response:
        """Agreement for each pair of scorers, and with the final sets, over all final reviews."""
        study = self.validated(serializers.StudyChoiceSerializer, request.query_params)["study"]
        found = study_agreement(access_to(self.user, study))
        return Response(self.get_serializer(found, many=True).data)
