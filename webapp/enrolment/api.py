from collections.abc import Callable
from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.enrolment import services
from webapp.enrolment.forms import WITHDRAWAL_USES
from webapp.enrolment.models import Consent, ConsentVersion, Criterion, PlannedVisit
from webapp.studies.access import Permission
from webapp.studies.api import SubjectViewSet
from webapp.studies.models import Group, Site, Subject
from webapp.studies.scoped_api import ScopedSerializer, plain_viewset
from webapp.studies.serializers import SubjectSerializer

SiteViewSet = plain_viewset(Site, ["study", "name", "address", "paper"])
GroupViewSet = plain_viewset(Group, ["study", "name", "target"])
PlannedVisitViewSet = plain_viewset(
    PlannedVisit, ["study", "name", "protocol", "day", "early_days", "late_days", "group"]
)
CriterionViewSet = plain_viewset(Criterion, ["study", "kind", "text"])
ConsentVersionViewSet = plain_viewset(
    ConsentVersion, ["study", "name", "effective_on", "needs_reconsent", "summary"]
)
ConsentViewSet = plain_viewset(
    Consent, ["subject", "form", "signed_on", "signer", "notes", "void_reason"], Permission.COLLECT
)


class ScreeningSerializer(serializers.Serializer[Any]):
    screened_on = serializers.DateField()
    applying = serializers.ListField(
        child=serializers.IntegerField(), help_text="The criteria that are true of the subject."
    )


class EnrolmentSerializer(ScopedSerializer):
    enrolled_on = serializers.DateField()

    class Meta:
        model = Subject
        fields = ["enrolled_on", "site", "group"]


class CompletionSerializer(serializers.Serializer[Any]):
    ended_on = serializers.DateField()


class WithdrawalSerializer(CompletionSerializer):
    end_reason = serializers.ChoiceField(Subject.EndReason.choices)
    data_use = serializers.ChoiceField(WITHDRAWAL_USES)
    reason = serializers.CharField(max_length=300)


class EnrollingSubjectViewSet(SubjectViewSet):
    """Subjects, by code."""

    def _step(
        self, service: Callable[..., Subject], serializer: type[serializers.Serializer[Any]]
    ) -> Response:
        subject = self.get_object()
        return self.respond(service(subject, **self.validated(serializer, self.request.data)))

    @extend_schema(request=ScreeningSerializer, responses=SubjectSerializer)
    @action(detail=True, methods=["post"])
    def screen(self, request: Request, pk: int) -> Response:
        """Record a screening against the study's criteria."""
        return self._step(partial(services.subject_screen, user=self.user), ScreeningSerializer)

    @extend_schema(request=EnrolmentSerializer, responses=SubjectSerializer)
    @action(detail=True, methods=["post"])
    def enrol(self, request: Request, pk: int) -> Response:
        """It needs their consent and eligibility, if the study asks for those."""
        return self._step(services.subject_enrol, EnrolmentSerializer)

    @extend_schema(request=CompletionSerializer, responses=SubjectSerializer)
    @action(detail=True, methods=["post"])
    def complete(self, request: Request, pk: int) -> Response:
        """No more visits fall due."""
        return self._step(services.subject_complete, CompletionSerializer)

    @extend_schema(request=WithdrawalSerializer, responses=SubjectSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: int) -> Response:
        """Collection stops at once."""
        return self._step(services.subject_withdraw, WithdrawalSerializer)
