from typing import Any

from rest_framework import serializers

from signal_engine.clinical.seizure_burden import Outcome
from webapp.seizures.models import DiaryEntry
from webapp.seizures.summary import Seizure, Summary
from webapp.seizures.wording import cautions
from webapp.studies.scoped_api import ScopedSerializer


class DiaryEntrySerializer(ScopedSerializer):
    fixed_fields = ("subject",)

    class Meta:
        model = DiaryEntry
        fields = ["id", "subject", "date", "time", "within_min", "reporter", "notes"]


class BurdenSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(allow_null=True, help_text="Null if nothing was covered.")
    total_s = serializers.FloatField()
    median_s = serializers.FloatField(allow_null=True)
    longest_s = serializers.FloatField(allow_null=True)
    observed_s = serializers.FloatField(help_text="Usable EEG.")
    screened_s = serializers.FloatField(help_text="A device saw no pattern, and sent nothing.")
    per_day = serializers.FloatField(allow_null=True, help_text="Over both; null under an hour.")
    share_of_time = serializers.FloatField(allow_null=True)


class SeizureSerializer(serializers.Serializer[Any]):
    recording = serializers.IntegerField(source="findings.recording.pk")
    basis = serializers.CharField(source="findings.basis", help_text="reviewed or automatic")
    onset = serializers.SerializerMethodField(help_text="By the device's clock, without a zone.")
    onset_s = serializers.FloatField(source="event.onset_s", help_text="In the recording.")
    duration_s = serializers.FloatField(source="span.duration_s")
    type = serializers.CharField(source="event.label")
    pattern = serializers.CharField(source="event.pattern")
    confidence = serializers.FloatField(source="event.confidence", allow_null=True)
    channels = serializers.ListField(source="event.channels", child=serializers.CharField())

    def get_onset(self, seizure: Seizure) -> str | None:
        return seizure.onset.isoformat() if seizure.onset else None


class DiaryRowSerializer(serializers.Serializer[Any]):
    entry = serializers.IntegerField(source="entry.pk")
    outcome = serializers.ChoiceField(list(map(str, Outcome)))
    seizure = SeizureSerializer(allow_null=True)


class SessionSeizuresSerializer(serializers.Serializer[Any]):
    scoring = serializers.CharField(help_text="reviewed, partly reviewed, automatic or none")
    recorded_s = serializers.FloatField()
    burden = BurdenSerializer()
    seizures = SeizureSerializer(many=True)
    cautions = serializers.SerializerMethodField()

    def get_cautions(self, summary: Summary) -> list[str]:
        return list(cautions(summary))


class SubjectSeizuresSerializer(SessionSeizuresSerializer):
    diary = DiaryRowSerializer(many=True)
