from typing import Any

from rest_framework import serializers

from signal_engine.clinical.mwt import Outcome
from webapp.analysis.serializers import RunSerializer
from webapp.mwt import bedside
from webapp.mwt.cautions import cautions
from webapp.mwt.deviations import deviations
from webapp.mwt.models import LoggedMark, LoggedTrial, MwtDay, MwtProtocol, Trial
from webapp.mwt.results import Scoring, SessionResult
from webapp.mwt.services import trial_save
from webapp.recordings.serializers import SpanSerializer
from webapp.studies.scoped_api import ScopedSerializer


class TrialSerializer(ScopedSerializer):
    fixed_fields = ("session",)

    class Meta:
        model = Trial
        fields = [
            "id",
            "session",
            "number",
            "recording",
            "lights_out_s",
            "lights_on_s",
            "notes",
            "needs_recheck",
            "is_set_aside",
            "follows_log",
        ]
        read_only_fields = ["needs_recheck", "is_set_aside", "follows_log"]

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Trial:
        return trial_save(instance, **validated_data)


class ProtocolSerializer(ScopedSerializer):
    class Meta:
        model = MwtProtocol
        fields = ["id", "study", *MwtProtocol.SETTINGS]


class NewProtocolSerializer(ProtocolSerializer):
    reason = serializers.CharField(max_length=300)
    applies_to_begun = serializers.BooleanField(
        default=False, help_text="Otherwise sessions that have begun keep the version they had."
    )

    class Meta(ProtocolSerializer.Meta):
        fields = [*ProtocolSerializer.Meta.fields, "reason", "applies_to_begun"]


class DaySerializer(serializers.ModelSerializer[MwtDay]):
    epworth_items = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="All eight, or none."
    )

    class Meta:
        model = MwtDay
        fields = ["woke_at", "epworth_items", "epworth_total", "device_ahead_s"]


class LoggedMarkSerializer(serializers.ModelSerializer[LoggedMark]):
    class Meta:
        model = LoggedMark
        fields = ["id", "at", "step", "note"]


class LoggedTrialSerializer(ScopedSerializer):
    fixed_fields = ("session", "number")
    checked = serializers.ListField(
        child=serializers.ChoiceField(list(LoggedTrial.CHECKLIST.items())), required=False
    )
    marks = LoggedMarkSerializer(many=True, read_only=True)

    class Meta:
        model = LoggedTrial
        fields = [
            "id",
            "session",
            "number",
            "checked",
            "karolinska",
            "lights_out_at",
            "lights_on_at",
            "ending",
            "is_calibrated_untimed",
            "void_reason",
            "marks",
        ]

    def create(self, validated_data: dict[str, Any]) -> LoggedTrial:
        return bedside.log_save(LoggedTrial(), **validated_data)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> LoggedTrial:
        return bedside.log_save(instance, **validated_data)


class TrialResultSerializer(serializers.Serializer[Any]):
    window = SpanSerializer()
    outcome = serializers.ChoiceField([outcome.value for outcome in Outcome])
    sleep_latency_s = serializers.FloatField(allow_null=True)
    first_microsleep_latency_s = serializers.FloatField(allow_null=True)
    microsleep_count = serializers.IntegerField(allow_null=True)
    microsleeps_before_sleep = serializers.IntegerField(allow_null=True)
    median_microsleep_s = serializers.FloatField(allow_null=True)
    longest_microsleep_s = serializers.FloatField(allow_null=True)
    microsleeps_per_min = serializers.FloatField(allow_null=True, help_text="Before sleep onset.")
    microsleep_share = serializers.FloatField(allow_null=True, help_text="Before sleep onset.")
    sustained_sleep_latency_s = serializers.FloatField(allow_null=True)
    sleep_s = serializers.FloatField(allow_null=True)
    scorable_share = serializers.FloatField()


class ScoredTrialSerializer(serializers.Serializer[Any]):
    trial = TrialSerializer()
    run = RunSerializer(allow_null=True, help_text="It gave the figures, unless a final set did.")
    final_set = serializers.IntegerField(source="final.annotation_set.pk", allow_null=True)
    is_blinded = serializers.BooleanField(help_text="You are scoring it, so it has no figures.")
    result = TrialResultSerializer(allow_null=True)


class SessionResultSerializer(serializers.Serializer[SessionResult]):
    session = serializers.IntegerField(source="session.pk")
    scoring = serializers.ChoiceField([scoring.value for scoring in Scoring])
    mean_sleep_latency_s = serializers.FloatField(allow_null=True)
    mean_sustained_sleep_latency_s = serializers.FloatField(allow_null=True)
    trials_in_mean = serializers.IntegerField()
    microsleep_count = serializers.IntegerField(allow_null=True)
    scorable_share = serializers.FloatField(allow_null=True)
    trials = ScoredTrialSerializer(many=True)
    protocol = ProtocolSerializer()
    day = DaySerializer()
    cautions = serializers.SerializerMethodField()
    deviations = serializers.SerializerMethodField()

    def get_deviations(self, result: SessionResult) -> list[str]:
        return deviations(result)

    def get_cautions(self, result: SessionResult) -> list[str]:
        return cautions(result)
