from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.casebook import forms
from webapp.casebook.models import AdverseEvent, Deviation, Medication, Query, Reply
from webapp.casebook.services import query_reply
from webapp.studies.access import Permission, fetch
from webapp.studies.scoped_api import ReadableViewSet, ScopedSerializer, plain_viewset

MedicationViewSet, AdverseEventViewSet, DeviationViewSet = (
    plain_viewset(model, ["subject", *fields], Permission.COLLECT)
    for model, fields in (
        (Medication, forms.MedicationForm.Meta.fields),
        (AdverseEvent, forms.AdverseEventForm.Meta.fields),
        (Deviation, forms.DeviationForm.Meta.fields),
    )
)


class ReplySerializer(serializers.ModelSerializer[Reply]):
    author = serializers.CharField(read_only=True)

    class Meta:
        model = Reply
        fields = ["text", "status", "author", "written_at"]
        read_only_fields = ["written_at"]


class QuerySerializer(ScopedSerializer):
    raised_by = serializers.CharField(read_only=True)
    replies = ReplySerializer(many=True, read_only=True)

    class Meta:
        model = Query
        read_only_fields = ["status", "raised_at"]
        fields = ["id", "subject", "session", "question", "raised_by", "replies", *read_only_fields]


class QueryViewSet(ReadableViewSet):
    """Monitors and admins raise, reopen and close them; those who collect data answer."""

    model = Query
    serializer_class = QuerySerializer
    write_permission = Permission.QUERY
    parent_field = "subject"
    id_filters = {"study": Query.study_path, "subject": "subject"}
    search_fields = ["question", "status"]

    def get_queryset(self) -> Any:
        return (
            super().get_queryset().select_related("raised_by").prefetch_related("replies__author")
        )

    def create(self, request: Request) -> Response:
        fields = self.validated_new_row(QuerySerializer)
        return self.respond(Query(raised_by=self.user).store(**fields), 201)

    @extend_schema(request=ReplySerializer)
    @action(detail=True, methods=["post"])
    def reply(self, request: Request, pk: int) -> Response:
        """`status` is what the query becomes."""
        query, access = fetch(self.user, Query, pk)
        fields = self.validated(ReplySerializer, request.data)
        return self.respond(query_reply(query, access, **fields))
