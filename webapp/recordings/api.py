from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from device_bridge.store import TracePiece
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from webapp.common.api import json_numbers
from webapp.recordings import selectors, serializers, services
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store
from webapp.studies.access import Permission
from webapp.studies.scoped_api import ReadableViewSet


class NotPreparedError(exceptions.APIException):
    status_code = 409
    default_detail = "The recording is not ready to be shown; its preparation job says why."


class RecordingViewSet(ReadableViewSet):
    """Uploaded files."""

    model = Recording
    serializer_class = serializers.RecordingSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = {
        "study": Recording.study_path,
        "subject": "session__subject",
        "session": "session",
    }
    search_fields = ["session__subject__code", "sha256"]

    def get_queryset(self) -> QuerySet[Recording]:
        return super().get_queryset().select_related("preparation").prefetch_related("channels")

    @extend_schema(
        request={"multipart/form-data": serializers.UploadSerializer},
        responses={201: serializers.RecordingSerializer, 200: serializers.RecordingSerializer},
    )
    def create(self, request: Request) -> Response:
        """Upload an EDF or BDF file. 200 means that the session already has this file."""
        fields = self.validated_new_row(serializers.UploadSerializer)
        try:
            recording, is_new = services.recording_upload(
                session=fields["session"],
                path=Path(fields["file"].temporary_file_path()),
                file_name=fields["file"].name,
                user=self.user,
            )
        except InputError as refusal:
            raise ValidationError({"file": str(refusal)}) from refusal
        return self.respond(recording, 201 if is_new else 200)

    @extend_schema(request=serializers.RolesSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: int) -> Response:
        """Confirm the channels' roles. In an MWT session this adds a trial and starts its run."""
        recording = self.get_object()
        roles = self.validated(serializers.RolesSerializer, request.data).get("roles")
        return self.respond(services.recording_confirm(recording, roles=roles, user=self.user))

    @extend_schema(request=serializers.ReasonSerializer)
    @action(detail=True, methods=["post"], url_path="set-aside")
    def set_aside(self, request: Request, pk: int) -> Response:
        """Take the recording out of its session's results. Confirming brings it back."""
        recording = self.get_object()
        fields = self.validated(serializers.ReasonSerializer, request.data)
        return self.respond(services.recording_set_aside(recording, **fields))

    @extend_schema(
        parameters=[serializers.WindowSerializer], responses=serializers.TraceSerializer(many=True)
    )
    @action(detail=True, pagination_class=None, filter_backends=[])
    def traces(self, request: Request, pk: int) -> Response:
        """Each channel in a window, in its own unit, reduced for drawing without losing spikes."""
        recording = self.get_object()
        asked = self.validated(serializers.WindowSerializer, request.query_params)
        if (store := ready_store(recording)) is None:
            raise NotPreparedError
        window = Span(asked["onset_s"], asked["duration_s"])
        return Response(
            [
                {
                    "position": at,
                    "pieces": list(map(_piece, store.trace(at, window, asked["columns"]))),
                }
                for at in range(len(store.recording.channels))
            ]
        )

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def original(self, request: Request, pk: int) -> FileResponse:
        """The file as uploaded. Its header may name the subject, so this needs identities."""
        return selectors.original_download(self.get_object(Permission.VIEW_IDENTITIES))


def _piece(piece: TracePiece) -> dict[str, Any]:
    return {
        "onset_s": piece.onset_s,
        "step_s": piece.step_s,
        "values_per_step": piece.values.ndim,
        "values": json_numbers(piece.values.ravel()),
    }
