"""What runs measure, which never changes, and what people say of it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from signal_engine.blood_pressure import Pressures, Refusal
from signal_engine.core.recording import Span
from webapp.accounts.models import User
from webapp.analysis.models import Run
from webapp.blood_pressure.models.planning import Method
from webapp.recordings.models import Recording
from webapp.studies.models import InStudy

_LEAST_PULSE_PRESSURE_MMHG = 10
_REACH_MMHG = 80  # beyond the pressures that were applied


class Deflation(InStudy):
    """One measurement. Its pressures are systolic, diastolic and mean, in the device's own mmHg."""

    TRACE_FORMAT_VERSION = 1

    study_path = f"run__{Run.study_path}"
    created_with_parent = True

    run = models.ForeignKey(Run, models.PROTECT, related_name="deflations")
    onset_s = models.FloatField()
    duration_s = models.FloatField()
    is_in_ear = models.BooleanField()
    refusal = models.CharField(max_length=30, blank=True)
    pressures = models.JSONField(null=True)
    sd = models.JSONField(null=True, help_text="The standard uncertainty of each.")
    published = models.JSONField(null=True, help_text="By the published method.")
    beta = models.FloatField(null=True)
    pulse_bpm = models.FloatField(null=True)
    top_mmhg = models.FloatField(null=True, help_text="The highest pressure on a used beat.")
    trace = models.JSONField()

    def __str__(self) -> str:
        return f"Measurement {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("pressure:measurement", args=[self.pk])

    @property
    def key(self) -> str:
        """It outlasts a rerun."""
        return f"recording-{self.run.recording_id}-{self.onset_s:.0f}"

    @property
    def span(self) -> Span:
        return Span(self.onset_s, self.duration_s)

    @property
    def advice(self) -> str:
        return Refusal(self.refusal).advice if self.refusal else ""

    def by(self, method: str) -> Pressures | None:
        values = self.published if method == Method.PUBLISHED else self.pressures
        return Pressures(*values) if values else None


class Verdict(models.TextChoices):
    ACCEPTED = "accepted"
    MOVED = "moved", "Points moved"
    EXCLUDED = "excluded"


class Decision(InStudy):
    """The newest on a deflation holds, and outlasts a rerun.

    It keeps the points that were agreed.
    """

    study_path = f"deflation__{Deflation.study_path}"

    deflation = models.ForeignKey(Deflation, models.PROTECT, related_name="decisions")
    verdict = models.CharField(max_length=10, choices=Verdict)
    method = models.CharField(max_length=20, choices=Method)
    systolic_mmhg = models.FloatField("systolic (mmHg)", null=True, blank=True)
    diastolic_mmhg = models.FloatField("diastolic (mmHg)", null=True, blank=True)
    mean_mmhg = models.FloatField("mean (mmHg)", null=True, blank=True)
    reason = models.CharField(max_length=300, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("decided", default=timezone.now)

    def __str__(self) -> str:
        return f"Decision on measurement {self.deflation_id}"

    @property
    def pressures(self) -> Pressures | None:
        values: list[Any] = [self.systolic_mmhg, self.diastolic_mmhg, self.mean_mmhg]
        return None if None in values else Pressures(*values)

    def clean(self) -> None:
        if self.verdict != Verdict.MOVED:
            return
        if (points := self.pressures) is None:
            raise ValidationError("Give all three pressures.")
        if not points.diastolic < points.mean < points.systolic:
            raise ValidationError("The mean must lie between diastolic and systolic.")
        if points.systolic - points.diastolic < _LEAST_PULSE_PRESSURE_MMHG:
            raise ValidationError(
                f"Systolic must be {_LEAST_PULSE_PRESSURE_MMHG} mmHg above diastolic."
            )
        applied = self.deflation.trace["pressure_mmhg"]
        if points.systolic > max(applied) + _REACH_MMHG or points.diastolic < max(
            10, min(applied) - _REACH_MMHG
        ):
            raise ValidationError("Those points are too far from the pressures that were applied.")


class PulseCheck(InStudy):
    """Of one PPG channel. Without a regular pulse it has no SNR."""

    study_path = f"run__{Run.study_path}"
    created_with_parent = True

    run = models.ForeignKey(Run, models.PROTECT, related_name="pulse_checks")
    channel = models.CharField(max_length=220)
    snr_db = models.FloatField(null=True)
    pulse_bpm = models.FloatField(null=True)
    pulse_share = models.FloatField()

    def __str__(self) -> str:
        return f"Pulse check {self.pk}"


class SensorPlace(InStudy):
    study_path = f"recording__{Recording.study_path}"

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="sensor_places")
    channel = models.CharField(max_length=220)
    place = models.CharField(max_length=60)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["recording", "channel"], name="one_place_per_channel")
        ]

    def __str__(self) -> str:
        return f"Sensor's place in recording {self.recording_id}"
