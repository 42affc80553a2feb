from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.mwt.models import Trial
from webapp.mwt.report import report_download
from webapp.mwt.results import session_result
from webapp.mwt.serializers import SessionResultSerializer, TrialSerializer
from webapp.studies.access import Permission
from webapp.studies.models import Session
from webapp.studies.scoped_api import EditableViewSet, ScopedViewSet


class TrialViewSet(mixins.DestroyModelMixin, EditableViewSet):
    """MWT trials. Confirming a recording makes one; add more if the file holds several."""

    model = Trial
    serializer_class = TrialSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = {"study": Trial.study_path, "session": "session", "recording": "recording"}
    search_fields = ["session__subject__code"]


class MwtSessionViewSet(ScopedViewSet):
    model = Session
    serializer_class = SessionResultSerializer

    def get_queryset(self) -> QuerySet[Session]:
        return super().get_queryset().filter(protocol="mwt")

    def retrieve(self, request: Request, pk: int) -> Response:
        """An MWT session's figures. Latencies count from lights-out."""
        return Response(self.get_serializer(session_result(self.get_object(), self.user)).data)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def report(self, request: Request, pk: int) -> HttpResponse:
        """The same figures as a PDF."""
        return report_download(self.get_object(), self.user)
