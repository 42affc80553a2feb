from io import BytesIO
from pathlib import Path

from django.db.models import QuerySet
from django.http import UnreadablePostError
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from device_bridge.questions import QuestionError
from signal_engine.core.errors import InputError
from webapp.enrolment.gate import require_for_file
from webapp.imports import serializers, uploads
from webapp.imports.describing import recording_accept
from webapp.imports.intake import Arrival, read_arrival
from webapp.imports.models import DeviceProfile, Upload
from webapp.recordings.api import RecordingViewSet
from webapp.recordings.serializers import RecordingSerializer
from webapp.studies.access import Permission, study_ids
from webapp.studies.scoped_api import ReadableViewSet


class ImportingRecordingViewSet(RecordingViewSet):
    """Uploaded files."""

    parent_field = "session"

    @extend_schema(
        request={"multipart/form-data": serializers.WholeFileSerializer},
        responses={201: RecordingSerializer, 200: RecordingSerializer},
    )
    def create(self, request: Request) -> Response:
        """Upload a file in one request; `/uploads/` suits large files and poor connections.

        200 means that the file was already there. A scoring needs `answers.recording`. If the
        file leaves something open, the 400 holds a `question`: send it again with the answer.
        """
        fields = self.validated_new_row(serializers.WholeFileSerializer)
        require_for_file(fields["session"])
        file, answers = fields["file"], fields.get("answers", {})
        path = Path(file.temporary_file_path())
        try:
            imported = read_arrival(
                Arrival(path, file.name, fields["session"], self.user, answers)
            )()
        except InputError as refusal:
            errors: dict[str, object] = {"file": [str(refusal)]}
            if isinstance(refusal, QuestionError):
                errors["question"] = serializers.QuestionSerializer(refusal.question).data
            return Response(errors, status=400)
        return self.respond(imported.recording, 200 if imported.is_repeat else 201)

    @extend_schema(request=serializers.DescriptionSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: int) -> Response:
        """Correct and confirm the recording. In an MWT session this adds a trial and its run."""
        recording = self.get_object()
        description = self.validated(serializers.DescriptionSerializer, request.data)
        return self.respond(recording_accept(recording, user=self.user, **description))


class UploadViewSet(mixins.DestroyModelMixin, ReadableViewSet):
    """Files on their way in, for those who may upload."""

    model = Upload
    serializer_class = serializers.UploadSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = {"study": Upload.study_path, "session": "session"}
    search_fields = ["status"]

    def get_queryset(self) -> QuerySet[Upload]:
        rows = super().get_queryset().select_related("job")
        if self.action == "list" and not getattr(self, "swagger_fake_view", False):
            return rows.filter(session__subject__study__in=study_ids(self.user, Permission.COLLECT))
        return rows

    def retrieve(self, request: Request, pk: int) -> Response:
        return self.respond(self.get_object(Permission.COLLECT))

    @extend_schema(
        request=serializers.NewUploadSerializer, responses={201: serializers.UploadSerializer}
    )
    def create(self, request: Request) -> Response:
        """Begin an upload, or find your unfinished one of the same file."""
        fields = self.validated_new_row(serializers.NewUploadSerializer)
        return self.respond(uploads.upload_begin(user=self.user, **fields), 201)

    @extend_schema(
        parameters=[serializers.OffsetSerializer],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses={200: serializers.UploadSerializer, 409: serializers.UploadSerializer},
    )
    @action(detail=True, methods=["patch"])
    def content(self, request: Request, pk: int) -> Response:
        """Add a chunk of any size. After 409 or a lost connection, go on from `received_bytes`."""
        upload = self.get_object()
        if upload.uploaded_by != self.user:
            raise exceptions.PermissionDenied("Only whoever began an upload can add to it.")
        offset = self.validated(serializers.OffsetSerializer, request.query_params)["offset"]
        length = request.META.get("CONTENT_LENGTH") or "0"
        try:
            uploads.upload_append(
                upload,
                offset_bytes=offset,
                length_bytes=int(length),
                body=request.stream or BytesIO(),
            )
        except (uploads.WrongOffsetError, UnreadablePostError):
            return self.respond(upload, 409)
        return self.respond(upload)

    @extend_schema(request=serializers.AnswerSerializer)
    @action(detail=True, methods=["post"])
    def answer(self, request: Request, pk: int) -> Response:
        """Answer the upload's `question`. The file is then read again, and may ask another."""
        upload = self.get_object()
        fields = self.validated(serializers.AnswerSerializer, request.data)
        return self.respond(uploads.upload_answer(upload, **fields))

    def perform_destroy(self, instance: Upload) -> None:
        uploads.upload_discard(instance)


class DeviceProfileViewSet(mixins.DestroyModelMixin, ReadableViewSet):
    """Descriptions kept for the next file of the same layout. Confirming a recording makes one."""

    model = DeviceProfile
    serializer_class = serializers.DeviceProfileSerializer
    write_permission = Permission.COLLECT
    id_filters = {"study": "study"}
    search_fields = ["name", "format"]
