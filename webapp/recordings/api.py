from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from device_bridge.store import TracePiece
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
    id_filters = {
        "study": Recording.study_path,
        "subject": "session__subject",
        "session": "session",
    }
    search_fields = ["session__subject__code", "sha256"]

    def get_queryset(self) -> QuerySet[Recording]:
        return super().get_queryset().select_related("preparation").prefetch_related("channels")

    @extend_schema(request=serializers.ReasonSerializer)
    @action(detail=True, methods=["post"], url_path="set-aside")
    def set_aside(self, request: Request, pk: int) -> Response:
        """Take the recording out of its session's results. Confirming brings it back."""
        recording = self.get_object()
        fields = self.validated(serializers.ReasonSerializer, request.data)
        return self.respond(services.recording_set_aside(recording, **fields))

    @extend_schema(request=serializers.MoveSerializer)
    @action(detail=True, methods=["post"])
    def move(self, request: Request, pk: int) -> Response:
        """Move the recording to another session of the study, with its runs and trials."""
        recording = self.get_object()
        fields = self.validated(serializers.MoveSerializer, request.data)
        return self.respond(services.recording_move(recording, **fields))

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
        return selectors.original_download(self.get_object(Permission.VIEW_IDENTITIES), self.user)


def _piece(piece: TracePiece) -> dict[str, Any]:
    return {
        "onset_s": piece.onset_s,
        "step_s": piece.step_s,
        "values_per_step": piece.values.ndim,
        "values": json_numbers(piece.values.ravel()),
    }
