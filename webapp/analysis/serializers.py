from typing import Any

from rest_framework import serializers

from signal_engine.registry import Analysis, Parameter
from webapp.analysis.annotations import mismatches
from webapp.analysis.models import AnnotationSet, Event, Label, Origin, Run, Series
from webapp.common.api import json_numbers
from webapp.jobs.api import JobSerializer
from webapp.studies.scoped_api import ScopedSerializer


class ModelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    version = serializers.CharField()
    evidence = serializers.CharField()
    sha256 = serializers.CharField()


class NewRunSerializer(ScopedSerializer):
    parameters = serializers.DictField(
        required=False,
        help_text="Defaults fill what is left out. Choices and channels may be named.",
    )

    class Meta:
        model = Run
        fields = ["recording", "kind", "parameters", "study_model", "second_recording"]
        extra_kwargs = {
            "study_model": {"help_text": "Left out, the study's active one; null, the default."}
        }


class RunSerializer(serializers.ModelSerializer[Run]):
    job = JobSerializer(help_text="Status and progress. Cancel and retry under `/jobs/`.")
    model = ModelSerializer(source="model.card", allow_null=True)
    parameters = serializers.DictField()
    summary = serializers.DictField()
    channel_roles = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Run
        fields = [
            "id",
            "recording",
            "kind",
            "job",
            "parameters",
            "input_sha256",
            "channel_roles",
            "time_scale",
            "method_version",
            "model",
            "study_model",
            "second_recording",
            "derived",
            "summary",
            "warnings",
        ]


class EventSerializer(serializers.ModelSerializer[Event]):
    channels = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Event
        fields = [
            "id",
            "onset_s",
            "duration_s",
            "label",
            "confidence",
            "channels",
            "comment",
            "pattern",
        ]


class AnnotationSetSerializer(ScopedSerializer):
    title = serializers.CharField(read_only=True)
    origin = serializers.ChoiceField(Origin.choices, read_only=True)
    author = serializers.CharField(source="author.username", read_only=True, allow_null=True)
    warnings = serializers.SerializerMethodField()

    class Meta:
        model = AnnotationSet
        fields = [
            "id",
            "recording",
            "title",
            "origin",
            "run",
            "author",
            "is_final",
            "source_format",
            "source_sha256",
            "scored_duration_s",
            "warnings",
            "text_is_cleared",
            "withdrawn_reason",
        ]
        read_only_fields = [name for name in fields if name != "text_is_cleared"]

    def get_warnings(self, annotation_set: AnnotationSet) -> list[str]:
        return [*mismatches(annotation_set), *annotation_set.warnings]


class OriginSerializer(serializers.Serializer[Any]):
    origin = serializers.ChoiceField([*Origin.values, "any"], default=Origin.IMPORTED.value)


class LabelSerializer(ScopedSerializer):
    fixed_fields = ("study", "name")

    class Meta:
        model = Label
        fields = ["id", "study", "name", "colour", "tolerance", "is_retired"]


class SeriesSerializer(serializers.ModelSerializer[Series]):
    values = serializers.SerializerMethodField(help_text="From 0 s; null where unscorable.")

    class Meta:
        model = Series
        fields = ["name", "step_s", "values"]

    def get_values(self, series: Series) -> list[float | None]:
        return json_numbers(series.values)


class ExplanationSerializer(serializers.Serializer[Any]):
    charts = serializers.ListField(child=serializers.DictField())
    details = serializers.ListField(child=serializers.DictField())


class StretchSerializer(serializers.Serializer[Any]):
    onset_s = serializers.FloatField()
    duration_s = serializers.FloatField()
    label = serializers.CharField(help_text="unscorable, or mains for hum that does no harm.")  # type: ignore[assignment]
    reason = serializers.CharField()


class QualitySerializer(serializers.Serializer[Any]):
    channel = serializers.CharField()
    scorable_share = serializers.FloatField()
    faults = StretchSerializer(many=True)


class ParameterSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    help = serializers.CharField()
    default = serializers.FloatField()
    minimum = serializers.FloatField()
    maximum = serializers.FloatField()
    choices = serializers.SerializerMethodField(help_text="Each name's value, if it is a choice.")
    is_channel = serializers.BooleanField(
        source="unset", help_text="Its place from 1, or its name."
    )
    is_in_second = serializers.BooleanField(help_text="It is a channel of any `second_recording`.")

    def get_choices(self, parameter: Parameter) -> dict[str, int]:
        return {name: int(key) for key, (name, _) in parameter.choices.items()}


class AnalysisSerializer(serializers.Serializer[Analysis]):
    kind = serializers.CharField()
    title = serializers.CharField()
    method_version = serializers.CharField()
    roles = serializers.ListField(child=serializers.CharField(), help_text="Needs one of these.")
    event_labels = serializers.ListField(child=serializers.CharField())
    parameters = ParameterSerializer(many=True)
    model_card = serializers.SerializerMethodField()

    def get_model_card(self, analysis: Analysis) -> dict[str, Any]:
        return analysis.model_card().to_dict()
