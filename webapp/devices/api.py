from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.devices import pairing, placing
from webapp.devices.models import Device, Placement, Stream
from webapp.recordings.serializers import ReasonSerializer
from webapp.studies.access import Permission
from webapp.studies.scoped_api import EditableViewSet, ReadableViewSet, ScopedSerializer


class DeviceSerializer(ScopedSerializer):
    fixed_fields = ("study",)

    is_online = serializers.BooleanField(read_only=True)

    class Meta:
        model = Device
        read_only_fields = ["paired_at", "revoked_at", *Device.REPORTED]
        fields = ["id", "study", "name", "kind", "notes", "is_online", *read_only_fields]


class PairingCodeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    expires_at = serializers.DateTimeField()


class DeviceAssignmentSerializer(ScopedSerializer):
    class Meta:
        model = Placement
        fields = ["id", "device", "session", "began_at", "ended_at"]
        read_only_fields = ["ended_at"]
        extra_kwargs: dict[str, Any] = {"device": {"validators": []}}


class StreamSerializer(ScopedSerializer):
    assignment = serializers.IntegerField(source="placement_id")
    device = serializers.IntegerField(source="placement.device_id")
    session = serializers.IntegerField(source="placement.session_id")

    class Meta:
        model = Stream
        fields = [
            *("id", "assignment", "device", "session", "status", "opened_at", "received_at"),
            *("until_s", "job", "recording"),
        ]


class DeviceViewSet(EditableViewSet):
    model = Device
    serializer_class = DeviceSerializer
    write_permission = Permission.HANDLE_DEVICES
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["name", "notes"]

    @extend_schema(request=None, responses=PairingCodeSerializer)
    @action(detail=True, methods=["post"])
    def code(self, request: Request, pk: int) -> Response:
        """A one-time pairing code, which is not shown again."""
        code = pairing.code_issue(device := self.get_object())
        return Response(
            PairingCodeSerializer({"code": code, "expires_at": device.code_expires_at}).data
        )

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: int) -> Response:
        """End its token at once."""
        device = self.get_object()
        return self.respond(
            pairing.device_revoke(device, **self.validated(ReasonSerializer, request.data))
        )


class DeviceAssignmentViewSet(ReadableViewSet):
    """What a device records during an assignment goes to that session, whenever it arrives."""

    model = Placement
    serializer_class = DeviceAssignmentSerializer
    write_permission = Permission.HANDLE_DEVICES
    parent_field = "device"
    id_filters = {"study": Placement.study_path, "device": "device", "session": "session"}
    search_fields = ["device__name"]

    def create(self, request: Request) -> Response:
        """It ends the device's present assignment."""
        fields = self.validated_new_row(DeviceAssignmentSerializer)
        return self.respond(
            placing.device_assign(fields.pop("device"), user=self.user, **fields), 201
        )

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: int) -> Response:
        """Take the device off the session. Its streams become recordings."""
        return self.respond(placing.placement_end(self.get_object()))


class StreamViewSet(ReadableViewSet):
    model = Stream
    serializer_class = StreamSerializer
    id_filters = {
        "study": Stream.study_path,
        "device": "placement__device",
        "session": "placement__session",
    }
    search_fields = ["status"]
