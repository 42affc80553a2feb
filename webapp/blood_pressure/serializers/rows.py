"""What is stored, and what the API takes to make or change it."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.db import models
from rest_framework import serializers

from signal_engine.blood_pressure.calibration import DEGREES
from webapp.blood_pressure import services
from webapp.blood_pressure.forms import RulesForm
from webapp.blood_pressure.models import (
    Alert,
    Calibration,
    CuffReading,
    Decision,
    Deflation,
    Plan,
    PressureRules,
    Symptom,
)
from webapp.common.api import FiniteFloatField
from webapp.studies.models import Session
from webapp.studies.scoped_api import ScopedSerializer

_REASON = "Why it is changed; for the audit trail."


class _MomentField(serializers.DateTimeField):
    """A time without an offset is left so, for `in_zone`."""

    def enforce_timezone(self, value: datetime) -> datetime:
        return super().enforce_timezone(value) if value.tzinfo else value


class _TimedSerializer(ScopedSerializer):
    serializer_field_mapping = {
        **ScopedSerializer.serializer_field_mapping,
        models.DateTimeField: _MomentField,
    }


def in_zone(session: Session, values: dict[str, Any]) -> dict[str, Any]:
    """Times without an offset are the study's, as they are on the pages."""
    zone = ZoneInfo(session.owning_study.time_zone)
    return {
        name: x.replace(tzinfo=zone) if isinstance(x, datetime) and not x.tzinfo else x
        for name, x in values.items()
    }


class CuffReadingSerializer(_TimedSerializer):
    fixed_fields = ("session",)
    reason = serializers.CharField(
        max_length=300, write_only=True, required=False, help_text=_REASON
    )

    class Meta:
        model = CuffReading
        fields = [
            "id",
            "session",
            "taken_at",
            "systolic_mmhg",
            "diastolic_mmhg",
            "mean_mmhg",
            "pulse_bpm",
            "is_under_test",
            "is_asleep",
            "is_confirmed",
            "excluded_reason",
            "reason",
        ]

    def create(self, validated_data: dict[str, Any]) -> Any:
        session = validated_data["session"]
        return services.cuff_save(CuffReading(session=session), **in_zone(session, validated_data))

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        return services.cuff_save(instance, **in_zone(instance.session, validated_data))


class SymptomSerializer(_TimedSerializer):
    fixed_fields = ("session",)
    kinds = serializers.ListField(
        child=serializers.ChoiceField(Symptom.Kind.choices),
        required=False,
        max_length=len(Symptom.Kind),
    )
    reason = serializers.CharField(
        max_length=300, write_only=True, required=False, help_text=_REASON
    )

    class Meta:
        model = Symptom
        fields = [
            "id",
            "session",
            "noted_at",
            "kinds",
            "intervention",
            "notes",
            "excluded_reason",
            "reason",
        ]

    def create(self, validated_data: dict[str, Any]) -> Any:
        return services.symptom_save(
            Symptom(), **in_zone(validated_data["session"], validated_data)
        )

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        return services.symptom_save(instance, **in_zone(instance.session, validated_data))


class PlanSerializer(_TimedSerializer):
    class Meta:
        model = Plan
        fields = [
            "device",
            "started_at",
            "interval_min",
            "count",
            "duration_min",
            "asleep_interval_min",
            "bed_time",
            "wake_time",
        ]
        extra_kwargs = {"interval_min": {"required": False}}


class PressureRulesSerializer(ScopedSerializer):
    class Meta:
        model = PressureRules
        fields = RulesForm.Meta.fields


class DecisionSerializer(ScopedSerializer):
    systolic_mmhg = FiniteFloatField(required=False)
    diastolic_mmhg = FiniteFloatField(required=False)
    mean_mmhg = FiniteFloatField(required=False)

    class Meta:
        model = Decision
        fields = [
            "verdict",
            "systolic_mmhg",
            "diastolic_mmhg",
            "mean_mmhg",
            "reason",
            "method",
            "created_at",
        ]
        read_only_fields = ["method", "created_at"]


class DeflationSerializer(ScopedSerializer):
    advice = serializers.CharField(read_only=True)
    decisions = DecisionSerializer(many=True, read_only=True)

    class Meta:
        model = Deflation
        fields = [
            "id",
            "run",
            "onset_s",
            "duration_s",
            "is_in_ear",
            "refusal",
            "advice",
            "pressures",
            "sd",
            "published",
            "beta",
            "pulse_bpm",
            "top_mmhg",
            "decisions",
        ]


class CalibrationSerializer(ScopedSerializer):
    deflations = serializers.ListField(
        child=serializers.IntegerField(),
        write_only=True,
        max_length=5000,
        help_text="Those of the pairs to fit on.",
    )
    degree = serializers.ChoiceField(list(DEGREES.items()), default=0)

    class Meta:
        model = Calibration
        read_only_fields = [
            "number",
            "method",
            "is_in_ear",
            "curves",
            "created_at",
            "withdrawn_reason",
        ]
        fields = [
            "id",
            "study",
            "subject",
            "device",
            "deflations",
            "degree",
            "applies_from",
            "reason",
            *read_only_fields,
        ]


class AlertSerializer(ScopedSerializer):
    class Meta:
        model = Alert
        fields = [
            "id",
            "session",
            "taken_at",
            "message",
            "is_current",
            "raised_at",
            "acknowledged_at",
            "action",
        ]


class AcknowledgementSerializer(serializers.Serializer[Any]):
    action = serializers.CharField(max_length=300, help_text="What was done.")


class PressureTableSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    is_under_test = serializers.BooleanField(default=False)
    subject = serializers.CharField(
        required=False, help_text="Whose rows, if not the session's subject's code."
    )
    visit = serializers.CharField(
        required=False, help_text="Which rows, if the table has several visits."
    )
    date_order = serializers.CharField(required=False, help_text="day_first or month_first")
    decimal_mark = serializers.CharField(required=False)
    encoding = serializers.CharField(required=False)


class ImportedSerializer(serializers.Serializer[Any]):
    reading_count = serializers.IntegerField(source="readings.count")
    notes = serializers.ListField(child=serializers.CharField())


class PlacesSerializer(serializers.Serializer[Any]):
    places = serializers.DictField(
        child=serializers.CharField(max_length=60), help_text="By the channel's name."
    )
