"""A calibration never changes: a new fit is a new version."""

from functools import cached_property

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from signal_engine.blood_pressure import calibration as engine
from webapp.accounts.models import User
from webapp.blood_pressure.models.measured import Deflation
from webapp.blood_pressure.models.planning import Method
from webapp.studies.models import PLAUSIBLE_DATE, InStudy, Study, Subject, validate_code


class Calibration(InStudy):
    """Of a device, of a subject, or of the two together."""

    CURVES_FORMAT_VERSION = 1

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="calibrations")
    subject = models.ForeignKey(Subject, models.PROTECT, null=True, blank=True, related_name="+")
    device = models.CharField(max_length=32, blank=True, validators=[validate_code])
    number = models.PositiveIntegerField("version")
    method = models.CharField(max_length=20, choices=Method)
    is_in_ear = models.BooleanField("in-ear")
    degree = models.PositiveSmallIntegerField("curve", choices=engine.DEGREES, default=0)
    curves = models.JSONField()
    applies_from = models.DateField(
        null=True,
        blank=True,
        validators=PLAUSIBLE_DATE,
        help_text="Sessions before this keep what they had. If blank, it applies to all.",
    )
    reason = models.CharField(max_length=300)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("made", default=timezone.now)
    withdrawn_reason = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return f"{self.scope}, version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("pressure:calibration", args=[self.pk])

    @property
    def scope(self) -> str:
        return " with ".join(str(each) for each in (self.subject, self.device) if each)

    @cached_property
    def fitted(self) -> engine.Calibration:
        return engine.Calibration(
            *(engine.Curve(**self.curves[x]) for x in ("systolic", "diastolic"))
        )

    def clean(self) -> None:
        if self.subject and self.subject.study_id != self.study_id:
            raise ValidationError({"subject": "This subject is in another study."})


class CalibrationPair(InStudy):
    """The values as they stood when the calibration was fitted."""

    study_path = "calibration__study"
    created_with_parent = True

    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="pairs")
    deflation = models.ForeignKey(Deflation, models.PROTECT, related_name="+")
    subject = models.ForeignKey(Subject, models.PROTECT, related_name="+")
    cuff_readings = models.JSONField()
    raw_mmhg = models.JSONField()
    reference_mmhg = models.JSONField()

    def __str__(self) -> str:
        return f"Pair {self.pk} of calibration {self.calibration_id}"
