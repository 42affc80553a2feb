from typing import Any

from rest_framework import serializers

from signal_engine.clinical.mwt import Outcome
from webapp.analysis.serializers import RunSerializer
from webapp.mwt import wording
from webapp.mwt.models import Trial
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
        ]
        read_only_fields = ["needs_recheck", "is_set_aside"]

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Trial:
        return trial_save(instance, **validated_data)


class TrialResultSerializer(serializers.Serializer[Any]):
    window = SpanSerializer()
    outcome = serializers.ChoiceField([outcome.value for outcome in Outcome])
    sleep_latency_s = serializers.FloatField(allow_null=True)
    first_microsleep_latency_s = serializers.FloatField(allow_null=True)
    microsleep_count = serializers.IntegerField(allow_null=True)
    microsleeps_before_sleep = serializers.IntegerField(allow_null=True)
    median_microsleep_s = serializers.FloatField(allow_null=True)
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
    trials_in_mean = serializers.IntegerField()
    microsleep_count = serializers.IntegerField(allow_null=True)
    scorable_share = serializers.FloatField(allow_null=True)
    trials = ScoredTrialSerializer(many=True)
    cautions = serializers.SerializerMethodField()

    def get_cautions(self, result: SessionResult) -> list[str]:
        return wording.cautions(result)
