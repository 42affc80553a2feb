from dataclasses import asdict
from typing import Any

from rest_framework import serializers

from signal_engine.recovery.recovering import Method
from webapp.analysis.models import AnnotationSet
from webapp.common.api import FiniteFloatField
from webapp.jobs.api import JobSerializer
from webapp.pros import figures
from webapp.pros.models import PatternTraining, ProfileTrial, StudyProfile
from webapp.recordings.models import Recording, Recovery
from webapp.studies.scoped_api import ScopedSerializer, VisibleRelatedField


class ProsProfileSerializer(ScopedSerializer):
    fixed_fields = ("study",)
    settings = serializers.DictField(help_text="As in a profile file; see docs/patterns.md.")
    recognisers = serializers.DictField(
        child=serializers.IntegerField(), required=False, help_text="Study models, by pattern."
    )

    class Meta:
        model = StudyProfile
        fields = ["id", "study", "name", "settings", "recognisers"]


class NewProfileTrialSerializer(serializers.Serializer[Any]):
    recording = VisibleRelatedField(queryset=Recording.objects.all())
    profile = serializers.CharField(max_length=80, default="seizures", help_text="Its name.")
    positions = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="Left out, all that fit."
    )
    factor_for_all = FiniteFloatField(required=False, allow_null=True)
    searches = serializers.BooleanField(default=False)


class ProfileTrialSerializer(serializers.ModelSerializer[ProfileTrial]):
    job = JobSerializer()
    settings = serializers.DictField()
    positions = serializers.ListField(child=serializers.IntegerField())
    results = serializers.SerializerMethodField(help_text="Null until it is done.")

    class Meta:
        model = ProfileTrial
        fields = ["id", "recording", "job", "settings", "positions", "factor_for_all", "results"]

    def get_results(self, trial: ProfileTrial) -> dict[str, Any] | None:
        if not (report := trial.report):
            return None
        patterns = [{k: v for k, v in x.items() if k != "examples"} for x in report["patterns"]]
        energy = [asdict(each) for each in figures.energy_rows(trial)]
        return {**report, **figures.overall(report), "patterns": patterns, "energy": energy}


class NewPatternTrainingSerializer(ScopedSerializer):
    annotation_sets = VisibleRelatedField(
        queryset=AnnotationSet.objects.all(), many=True, required=False
    )

    class Meta:
        model = PatternTraining
        fields = ["study", "pattern", "annotation_sets"]


class PatternTrainingSerializer(serializers.ModelSerializer[PatternTraining]):
    job = JobSerializer()

    class Meta:
        model = PatternTraining
        fields = ["id", "study", "pattern", "job", "model"]


class NewRecoverySerializer(serializers.Serializer[Any]):
    recording = VisibleRelatedField(queryset=Recording.objects.all())
    method = serializers.ChoiceField(list(map(str, Method)))


class RecoverySerializer(serializers.ModelSerializer[Recovery]):
    stretches = serializers.SerializerMethodField()

    class Meta:
        model = Recovery
        fields = ["id", "recording", "method", "profile", "stretches"]

    def get_stretches(self, recovery: Recovery) -> list[dict[str, Any]]:
        return [asdict(each) for each in recovery.stretches_for(self.context["request"].user)]
