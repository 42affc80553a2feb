from functools import cached_property
from typing import Any

from rest_framework import serializers

from device_bridge.limits import MAX_DURATION_S
from webapp.common.api import FiniteFloatField
from webapp.jobs.api import JobSerializer
from webapp.recordings.models import Channel, Recording
from webapp.recordings.selectors import visible_file_name
from webapp.studies.access import Permission, study_ids
from webapp.studies.models import Session
from webapp.studies.scoped_api import VisibleRelatedField


class SpanSerializer(serializers.Serializer[Any]):
    onset_s = serializers.FloatField()
    duration_s = serializers.FloatField()


class ChannelSerializer(serializers.ModelSerializer[Channel]):
    amplitude_doubt = serializers.CharField(allow_null=True, help_text="Why its size looks wrong.")

    class Meta:
        model = Channel
        fields = [
            "position",
            "label",
            "name",
            "role",
            "unit",
            "stated_unit",
            "rate_hz",
            "sample_count",
            "amplitude_doubt",
        ]


class FileNameMixin(serializers.Serializer[Any]):
    file_name = serializers.SerializerMethodField(
        help_text="Null unless you uploaded the file or may see identities."
    )

    @cached_property
    def _studies_with_identities(self) -> set[int]:
        return set(study_ids(self.context["request"].user, Permission.VIEW_IDENTITIES))

    def get_file_name(self, file: Any) -> str | None:
        return visible_file_name(
            file,
            user_id=self.context["request"].user.pk,
            sees_identities=file.owning_study.pk in self._studies_with_identities,
        )


class RecordingSerializer(FileNameMixin, serializers.ModelSerializer[Recording]):
    channels = ChannelSerializer(many=True)
    gaps = SpanSerializer(many=True)
    warnings = serializers.ListField(
        source="notes", child=serializers.CharField(), help_text="Repairs and corrections."
    )
    preparation = JobSerializer(help_text="Traces can be read once this is done.")

    class Meta:
        model = Recording
        fields = [
            "id",
            "session",
            "file_name",
            "sha256",
            "size_bytes",
            "format",
            "start_date",
            "start_time",
            "duration_s",
            "channels",
            "gaps",
            "warnings",
            "profile_name",
            "preparation",
            "uploaded_at",
            "confirmed_at",
            "set_aside_reason",
            "derived_from",
        ]


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=300)


class MoveSerializer(ReasonSerializer):
    session = VisibleRelatedField(queryset=Session.objects.all())


class WindowSerializer(serializers.Serializer[Any]):
    onset_s = FiniteFloatField(min_value=0, max_value=MAX_DURATION_S, default=0)
    duration_s = FiniteFloatField(min_value=0.01, max_value=MAX_DURATION_S, default=30)
    columns = serializers.IntegerField(
        min_value=1, max_value=4096, default=1000, help_text="The width to be drawn, in pixels."
    )


class TracePieceSerializer(serializers.Serializer[Any]):
    onset_s = serializers.FloatField()
    step_s = serializers.FloatField()
    values_per_step = serializers.IntegerField(
        help_text="1 for samples; 2 for each step's minimum and maximum in turn."
    )
    values = serializers.ListField(child=serializers.FloatField(allow_null=True))


class TraceSerializer(serializers.Serializer[Any]):
    position = serializers.IntegerField()
    pieces = TracePieceSerializer(many=True, help_text="One for each stretch between gaps.")
