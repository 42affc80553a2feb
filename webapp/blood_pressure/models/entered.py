"""What people type in or import.

Nothing here is deleted: a wrong row is excluded, with a reason.
"""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from signal_engine.clinical.pressure_categories import doubt, impossibility
from webapp.accounts.models import User
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models.planning import check_year
from webapp.studies.models import NO_IDENTITIES_HERE, InStudy, Session

_CLOCKS_DIFFER_BY = timedelta(minutes=5)


def _check_time(name: str, moment: datetime | None) -> None:
    check_year(name, moment)
    if moment and moment > timezone.now() + _CLOCKS_DIFFER_BY:
        raise ValidationError({name: "That time is in the future."})


class CuffImport(InStudy):
    """A table of readings. The file is kept among the originals."""

    study_path = "session__subject__study"
    audit_withheld = ("file_name", "notes")

    session = models.ForeignKey(Session, models.PROTECT, related_name="cuff_imports")
    file_name = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64)
    # They may quote the file's column of subjects, which may hold a name.
    notes = models.JSONField(default=list, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("imported", default=timezone.now)
    withdrawn_reason = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return f"Import {self.pk} in {self.session}"


class CuffReading(InStudy):
    """An implausible one counts only once it `is_confirmed`."""

    study_path = "session__subject__study"

    session = models.ForeignKey(Session, models.PROTECT, related_name="cuff_readings")
    taken_at = models.DateTimeField("taken", default=timezone.now)
    systolic_mmhg = models.PositiveSmallIntegerField("systolic (mmHg)")
    diastolic_mmhg = models.PositiveSmallIntegerField("diastolic (mmHg)")
    mean_mmhg = models.PositiveSmallIntegerField("mean (mmHg)", null=True, blank=True)
    pulse_bpm = models.PositiveSmallIntegerField("pulse (beats/min)", null=True, blank=True)
    is_under_test = models.BooleanField(
        "read from the device under test", default=False, help_text="And not from the reference."
    )
    is_asleep = models.BooleanField(
        "asleep", null=True, blank=True, help_text="If unknown, the plan's night decides."
    )
    is_confirmed = models.BooleanField(
        "confirmed", default=False, help_text="It is implausible, but was checked."
    )
    excluded_reason = models.CharField("excluded because", max_length=300, blank=True)
    source = models.ForeignKey(
        CuffImport, models.PROTECT, null=True, blank=True, related_name="readings"
    )

    def __str__(self) -> str:
        return f"Cuff reading {self.pk} in {self.session}"

    @property
    def doubt(self) -> str:
        return doubt(self.systolic_mmhg, self.diastolic_mmhg, self.pulse_bpm)

    def clean(self) -> None:
        kinds.require_readings(self.session)
        _check_time("taken_at", self.taken_at)
        if self.is_under_test and self.session.protocol != kinds.VALIDATION:
            raise ValidationError({"is_under_test": "Only a validation has a device under test."})
        if cause := impossibility(self.systolic_mmhg, self.diastolic_mmhg, self.pulse_bpm):
            raise ValidationError(cause)
        if (
            self.mean_mmhg is not None
            and not self.diastolic_mmhg <= self.mean_mmhg <= self.systolic_mmhg
        ):
            raise ValidationError({"mean_mmhg": "It must lie between diastolic and systolic."})


class Symptom(InStudy):
    """Symptoms, what was done about them, or both."""

    class Kind(models.TextChoices):
        DIZZINESS = "dizziness"
        FAINTING = "fainting"
        NAUSEA = "nausea", "Nausea or vomiting"
        CRAMPS = "cramps"
        HEADACHE = "headache"
        CHEST_PAIN = "chest_pain", "Chest pain"
        BREATHLESSNESS = "breathlessness"
        OTHER = "other", "Another symptom"

    class Intervention(models.TextChoices):
        LAID_FLAT = "laid_flat", "Laid flat, legs up"
        FLUID = "fluid", "Fluid given"
        SLOWED = "slowed", "Ultrafiltration reduced"
        STOPPED = "stopped", "Treatment stopped"
        MEDICATION = "medication"
        OTHER = "other", "Something else"

    study_path = "session__subject__study"

    session = models.ForeignKey(Session, models.PROTECT, related_name="symptoms")
    noted_at = models.DateTimeField("time", default=timezone.now)
    kinds = models.JSONField("symptoms", default=list, blank=True)
    intervention = models.CharField(max_length=20, choices=Intervention, blank=True)
    notes = models.CharField(max_length=300, blank=True, help_text=NO_IDENTITIES_HERE)
    excluded_reason = models.CharField("excluded because", max_length=300, blank=True)

    def __str__(self) -> str:
        return f"Symptom {self.pk} in {self.session}"

    @property
    def words(self) -> str:
        return ", ".join(str(self.Kind(each).label).lower() for each in self.kinds).capitalize()

    def clean(self) -> None:
        kinds.require_readings(self.session)
        _check_time("noted_at", self.noted_at)
        if not isinstance(self.kinds, list) or any(x not in self.Kind.values for x in self.kinds):
            raise ValidationError({"kinds": f"Choose from {', '.join(self.Kind.values)}."})
        if not (self.kinds or self.intervention or self.notes):
            raise ValidationError("Choose a symptom or an intervention, or write a note.")
