"""What is worked out from the readings. Pressures are in mmHg."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    DictField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
    SerializerMethodField,
)

from webapp.blood_pressure import wording
from webapp.blood_pressure.results import Series, SessionResult
from webapp.blood_pressure.serializers.rows import PlanSerializer


class PressuresSerializer(Serializer[Any]):
    systolic = FloatField()
    diastolic = FloatField()
    mean = FloatField()


class PressureReadingSerializer(Serializer[Any]):
    key = CharField()
    measurement = IntegerField(source="deflation.pk", allow_null=True)
    taken_at = DateTimeField(allow_null=True)
    series = CharField(source="source")
    state = CharField()
    counts = BooleanField()
    note = CharField()
    pressures = PressuresSerializer(allow_null=True)
    sd = PressuresSerializer(allow_null=True)
    pulse_bpm = FloatField(allow_null=True)
    calibration = IntegerField(source="calibration.pk", allow_null=True)


class SpreadSerializer(Serializer[Any]):
    mean = FloatField()
    sd = FloatField(allow_null=True)
    arv = FloatField(allow_null=True)


class PeriodSerializer(Serializer[Any]):
    count = IntegerField()
    systolic = SpreadSerializer()
    diastolic = SpreadSerializer()


class AmbulatoryDaySerializer(Serializer[Any]):
    whole = PeriodSerializer(allow_null=True)
    awake = PeriodSerializer(allow_null=True)
    asleep = PeriodSerializer(allow_null=True)
    systolic_dip = FloatField(allow_null=True)
    dipping = CharField(allow_null=True)
    shortfalls = ListField(child=CharField(), help_text="Empty if the day is valid.")


class PressureSeriesSerializer(Serializer[Any]):
    name = CharField(source="source")
    basis = SerializerMethodField()
    mean = PressuresSerializer()
    pulse_bpm = FloatField(allow_null=True)
    category = CharField(allow_null=True)
    day = AmbulatoryDaySerializer(allow_null=True)
    hypotension = SerializerMethodField(
        help_text="By each definition; null if it cannot be judged."
    )

    def get_basis(self, series: Series) -> str:
        return wording.basis(series)

    def get_hypotension(self, series: Series) -> dict[str, bool | None] | None:
        if (treatment := series.treatment) is None:
            return None
        return {str(x): None if met is None else bool(met) for x, met in treatment.episodes.items()}


class SlotSerializer(Serializer[Any]):
    due_at = DateTimeField(allow_null=True)
    standing = CharField(help_text="done, due, repeat, missed, failed or later")


class PressureSessionSerializer(Serializer[Any]):
    plan = PlanSerializer()
    series = PressureSeriesSerializer(many=True)
    readings = PressureReadingSerializer(many=True)
    slots = SlotSerializer(many=True)
    cautions = SerializerMethodField()

    def get_cautions(self, result: SessionResult) -> list[str]:
        return list(wording.cautions(result))


class BlandAltmanSerializer(Serializer[Any]):
    bias = FloatField()
    sd = FloatField()
    bias_interval = ListField(child=FloatField())
    limits = ListField(child=FloatField())


class AccuracySerializer(Serializer[Any]):
    mean_mmhg = FloatField()
    sd_mmhg = FloatField(allow_null=True)
    subject_sd_mmhg = FloatField(allow_null=True)
    absolute_mmhg = FloatField()
    within_percent = ListField(child=FloatField(), help_text="5, 10 and 15 mmHg")
    bland_altman = BlandAltmanSerializer(allow_null=True)
    pearson = FloatField(allow_null=True)
    icc = FloatField(allow_null=True)
    bhs_grade = CharField(help_text="Provisional under 85 subjects.")
    ieee_grade = CharField(help_text="Provisional under 45 subjects.")


class DeviceValidationSerializer(Serializer[Any]):
    device = CharField()
    verdict = CharField(help_text="On ISO 81060-2's criteria 1 and 2: pass, fail or no verdict.")
    shortfalls = ListField(child=CharField(), help_text="Why there is no verdict.")
    subject_count = IntegerField()
    pair_count = IntegerField()
    accuracies = DictField(child=AccuracySerializer())


class PlaceSerializer(Serializer[Any]):
    name = CharField()
    median_db = FloatField(allow_null=True)
    tried_count = IntegerField()
    without_pulse_count = IntegerField()
    against_best = BlandAltmanSerializer(allow_null=True)
