"""What a bridge sends and is told. Its times are seconds since 1970, by the server's clock."""

from base64 import b64decode
from datetime import datetime
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from device_bridge.formats.wire.description import Description
from device_bridge.formats.wire.frames import US_PER_S, WIRE_VERSION, Frame, frames_in
from signal_engine.core.errors import InputError
from webapp.common.api import FiniteFloatField
from webapp.devices.models import moment_at
from webapp.devices.receiving import Arrived

_LATEST_S = 2**33
_LONGEST_RUNNING_US = 20 * 365 * 86_400 * US_PER_S
_MOST_CHUNKS = 500


class BytesField(serializers.CharField):
    def to_internal_value(self, data: Any) -> Any:
        try:
            return b64decode(data, validate=True)
        except (TypeError, ValueError) as error:
            raise serializers.ValidationError("This must be Base64.") from error

    def run_validators(self, value: Any) -> None:
        """Those of a text field do not fit bytes."""


def _time(**options: Any) -> FiniteFloatField:
    return FiniteFloatField(min_value=0, max_value=_LATEST_S, **options)


def _past(unix_s: float) -> datetime:
    return min(moment_at(unix_s), timezone.now())


def _is_whole(frames: list[Frame], size_bytes: int) -> bool:
    are_known = all(x.version == WIRE_VERSION and x.time_us < _LONGEST_RUNNING_US for x in frames)
    return bool(frames) and are_known and sum(x.size_bytes for x in frames) == size_bytes


class PairingRequestSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(max_length=40)
    device_key = serializers.UUIDField(
        default=None, allow_null=True, help_text="If only this device will do."
    )


class PairedSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()
    device = serializers.CharField()
    device_key = serializers.UUIDField()
    now = serializers.FloatField()


class ChunkSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(min_value=0, max_value=2**31 - 1)
    recorded_at = _time(help_text="When its last sample was taken.")
    frames = BytesField(help_text="Whole frames, in Base64.")


class BridgeStateSerializer(serializers.Serializer[Any]):
    problem = serializers.CharField(max_length=500, allow_blank=True, default="")
    waiting_s = _time(default=0)
    waiting_from = _time(default=None, allow_null=True)
    held_s = _time(default=0)
    held_files = serializers.IntegerField(min_value=0, max_value=2**31 - 1, default=0)
    held_from = _time(default=None, allow_null=True)


class DeliverySerializer(serializers.Serializer[Any]):
    take = serializers.UUIDField(required=False)
    description = BytesField(required=False, help_text="The body of its description, in Base64.")
    chunks = ChunkSerializer(many=True, required=False, max_length=_MOST_CHUNKS)  # type: ignore[call-arg]
    ended_after = serializers.IntegerField(
        min_value=0, required=False, help_text="The take is over, with this many chunks stored."
    )
    bridge = BridgeStateSerializer(required=False)

    def validate_description(self, body: bytes) -> bytes:
        try:
            Description.read(body).frame()
        except InputError as refusal:
            raise serializers.ValidationError(str(refusal)) from refusal
        return body

    def validate_chunks(self, chunks: list[dict[str, Any]]) -> list[Arrived]:
        """A damaged one is left out, so that it stays with the bridge and holds up no other."""
        read = ((each, frames_in(each["frames"])) for each in chunks)
        return [
            Arrived(each["number"], _past(each["recorded_at"]), frames)
            for each, frames in read
            if _is_whole(frames, len(each["frames"]))
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() - {"bridge"} and not attrs.keys() >= {"take", "description"}:
            raise serializers.ValidationError("Give the take and its description.")
        return attrs


class DeliveredSerializer(serializers.Serializer[Any]):
    stored = serializers.ListField(child=serializers.IntegerField(), help_text="These are durable.")
    is_closed = serializers.BooleanField()
    assigned = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
        help_text="From and until, for its latest assignments.",
    )
    session = serializers.CharField(help_text="Empty if it is not assigned now.")
    now = serializers.FloatField()


class FileOfferSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=1000)
    size_bytes = serializers.IntegerField(min_value=1, max_value=2**62)
    sha256 = serializers.RegexField(r"^[0-9a-f]{64}\Z")
    recorded_at = _time(help_text="When it came into the folder.")

    def validate_recorded_at(self, unix_s: float) -> datetime:
        return _past(unix_s)


class FileStateSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(help_text="receiving, stored or unassigned.")
    upload = serializers.IntegerField(allow_null=True)
    received_bytes = serializers.IntegerField()
    now = serializers.FloatField()


class PartSerializer(serializers.Serializer[Any]):
    offset = serializers.IntegerField(min_value=0)
