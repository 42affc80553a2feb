from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.mwt import bedside, serializers
from webapp.mwt.models import LoggedTrial, MwtProtocol, Trial
from webapp.mwt.protocols import protocol_save
from webapp.mwt.results import session_result
from webapp.mwt.services import trial_remove
from webapp.reports.downloads import report_download
from webapp.reports.services import unsaved_draft
from webapp.studies.access import Permission, access_to
from webapp.studies.models import Session
from webapp.studies.scoped_api import EditableViewSet, ReadableViewSet, ScopedViewSet


class TrialViewSet(mixins.DestroyModelMixin, EditableViewSet):
    """MWT trials. Confirming a recording makes one; add more if the file holds several."""

    model = Trial
    serializer_class = serializers.TrialSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = {"study": Trial.study_path, "session": "session", "recording": "recording"}
    search_fields = ["session__subject__code"]

    def perform_destroy(self, trial: Trial) -> None:
        trial_remove(trial)


class ProtocolViewSet(ReadableViewSet):
    """The versions of studies' MWT protocols. A study without one follows the AASM's."""

    model = MwtProtocol
    serializer_class = serializers.ProtocolSerializer
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["name"]

    @extend_schema(
        request=serializers.NewProtocolSerializer, responses={201: serializers.ProtocolSerializer}
    )
    def create(self, request: Request) -> Response:
        """Save a new version. What is left out is as the AASM has it."""
        fields = self.validated_new_row(serializers.NewProtocolSerializer)
        return self.respond(protocol_save(user=self.user, **fields), 201)


class LoggedTrialViewSet(EditableViewSet):
    """The bedside log. Its times become those of the trial whose recording holds them."""

    model = LoggedTrial
    serializer_class = serializers.LoggedTrialSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = {"study": LoggedTrial.study_path, "session": "session"}
    search_fields = ["session__subject__code"]

    def get_queryset(self) -> QuerySet[LoggedTrial]:
        return super().get_queryset().prefetch_related("marks")

    @extend_schema(responses={201: serializers.LoggedMarkSerializer})
    @action(detail=True, methods=["post"], serializer_class=serializers.LoggedMarkSerializer)
    def marks(self, request: Request, pk: int) -> Response:
        """Add a step of the bio-calibration or a note; without `at`, now."""
        logged = self.get_object()
        fields = self.validated(serializers.LoggedMarkSerializer, request.data)
        return self.respond(bedside.mark_add(logged, **fields), 201)


class MwtSessionViewSet(ScopedViewSet):
    model = Session
    serializer_class = serializers.SessionResultSerializer
    write_permission = Permission.COLLECT

    def get_queryset(self) -> QuerySet[Session]:
        return super().get_queryset().filter(protocol="mwt")

    def retrieve(self, request: Request, pk: int) -> Response:
        """An MWT session's figures. Latencies count from lights-out."""
        return Response(self.get_serializer(session_result(self.get_object(), self.user)).data)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def report(self, request: Request, pk: int) -> HttpResponse:
        """The same figures as a draft PDF."""
        access = access_to(self.user, session := self.get_object())
        return report_download(unsaved_draft(access.study, session), access)

    @action(detail=True, methods=["patch"], serializer_class=serializers.DaySerializer)
    def day(self, request: Request, pk: int) -> Response:
        """Enter the waking time, the Epworth score or how far the device's clock is off."""
        session = self.get_object()
        fields = self.validated(serializers.DaySerializer, request.data)
        return self.respond(bedside.day_save(session, **fields))
