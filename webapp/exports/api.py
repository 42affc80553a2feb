from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.exports import services
from webapp.exports.models import Export
from webapp.studies.access import access_to
from webapp.studies.scoped_api import ReadableViewSet, ScopedSerializer


class ExportSerializer(ScopedSerializer):
    status = serializers.CharField(source="job.status", read_only=True)

    class Meta:
        model = Export
        read_only_fields = ["job", "sha256", "size_bytes", "notes"]
        fields = ["id", "study", "format", "is_identified", "subject", "status", *read_only_fields]


class ExportViewSet(ReadableViewSet):
    """Study admins start and download them."""

    model = Export
    serializer_class = ExportSerializer
    id_filters = {"study": "study"}
    search_fields = ["format"]

    def create(self, request: Request) -> Response:
        fields = self.validated(ExportSerializer, request.data)
        return self.respond(
            services.export_start(access_to(self.user, fields.pop("study")), **fields), 201
        )

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: int) -> FileResponse:
        """Once its job is done."""
        return services.export_download(export := self.get_object(), access_to(self.user, export))
