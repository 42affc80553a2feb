from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import AnnotationSet
from webapp.recordings.serializers import ReasonSerializer
from webapp.seizures import serializers
from webapp.seizures.export import szcore_download
from webapp.seizures.models import DiaryEntry
from webapp.seizures.services import entry_remove
from webapp.seizures.summary import Summary
from webapp.studies.access import Permission
from webapp.studies.models import Session, Subject
from webapp.studies.protocols import protocols_of
from webapp.studies.scoped_api import EditableViewSet, ScopedViewSet


class DiaryViewSet(EditableViewSet):
    """Seizures as someone reported them."""

    model = DiaryEntry
    serializer_class = serializers.DiaryEntrySerializer
    write_permission = Permission.COLLECT
    parent_field = "subject"
    id_filters = {"study": DiaryEntry.study_path, "subject": "subject"}
    search_fields = ["notes"]

    @extend_schema(request=ReasonSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def remove(self, request: Request, pk: int) -> Response:
        """It stays in the audit trail."""
        entry_remove(self.get_object(), **self.validated(ReasonSerializer, request.data))
        return Response(status=204)


class SubjectViewSet(ScopedViewSet):
    model = Subject
    serializer_class = serializers.SubjectSeizuresSerializer

    def retrieve(self, request: Request, pk: int) -> Response:
        """The figures over all monitoring sessions, with the diary set against them."""
        return Response(self.get_serializer(Summary.of_subject(self.get_object(), self.user)).data)


class SessionViewSet(ScopedViewSet):
    model = Session
    serializer_class = serializers.SessionSeizuresSerializer

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().filter(protocol__in=protocols_of(SEIZURE_DETECTOR))

    def retrieve(self, request: Request, pk: int) -> Response:
        return Response(self.get_serializer(Summary.of_session(self.get_object(), self.user)).data)


class SetViewSet(ScopedViewSet):
    model = AnnotationSet

    @extend_schema(responses={(200, "text/tab-separated-values"): OpenApiTypes.STR})
    @action(detail=True, filter_backends=[])
    def szcore(self, request: Request, pk: int) -> HttpResponse:
        """A detection's or a reviewer's seizures. The download is put in the audit trail."""
        return szcore_download(self.get_object())
