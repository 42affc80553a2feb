"""A study's rules, a session's plan, and the alerts that the rules raise."""

from datetime import datetime, time
from typing import Any, Self
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from signal_engine.clinical.dialysis import Definition
from signal_engine.clinical.pressure_categories import GUIDELINES, Guideline
from webapp.accounts.models import User
from webapp.blood_pressure import kinds
from webapp.studies.models import InStudy, Session, Study, validate_code


class Method(models.TextChoices):
    ENVELOPE = "envelope", "Envelope model"
    PUBLISHED = "published", "eBP as published"


def between(lowest: int, highest: int) -> list[Any]:
    return [MinValueValidator(lowest), MaxValueValidator(highest)]


def check_year(name: str, moment: datetime | None) -> None:
    if moment and not 1900 <= moment.year <= 2200:
        raise ValidationError({name: "Give a date between 1900 and 2200."})


def _limit(name: str, default: int | None) -> Any:
    return models.PositiveSmallIntegerField(
        name, default=default, null=True, blank=True, validators=between(20, 300)
    )


class PressureRules(InStudy):
    """They hold for all the study's sessions, earlier ones too."""

    study_path = "study"

    study = models.OneToOneField(Study, models.PROTECT, related_name="pressure_rules")
    guideline = models.CharField(
        max_length=20,
        default="esc_2024",
        choices=[(key, each.title) for key, each in GUIDELINES.items()],
    )
    method = models.CharField(
        max_length=20,
        choices=Method,
        default=Method.ENVELOPE,
        help_text="For readings that nobody has reviewed. A calibration holds for one method.",
    )
    hypotension = models.CharField(
        "intradialytic hypotension",
        max_length=20,
        default=Definition.NADIR.value,
        choices=[(each.value, f"{each.words}: {each.rule}") for each in Definition],
    )
    pair_within_min = models.PositiveSmallIntegerField(
        "pair within (min)",
        default=5,
        validators=between(1, 30),
        help_text="How far a cuff reading may be from the device's to be its reference.",
    )
    systolic_from = _limit("systolic from (mmHg)", 180)
    systolic_under = _limit("systolic under (mmHg)", 90)
    diastolic_from = _limit("diastolic from (mmHg)", 110)
    diastolic_under = _limit("diastolic under (mmHg)", None)
    pulse_from = _limit("pulse from (beats/min)", 130)
    pulse_under = _limit("pulse under (beats/min)", 40)

    class Meta:
        verbose_name = verbose_name_plural = "blood-pressure rules"

    def __str__(self) -> str:
        return f"Blood-pressure rules of {self.study}"

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls.objects.filter(study=study).first() or cls(study=study)

    @property
    def categories(self) -> Guideline:
        return GUIDELINES[self.guideline]

    @property
    def definition(self) -> Definition:
        return Definition(self.hypotension)

    @property
    def limits(self) -> dict[str, tuple[int | None, int | None]]:
        """An alert is raised under the first, and from the second."""
        names = ("systolic", "diastolic", "pulse")
        return {x: (getattr(self, f"{x}_under"), getattr(self, f"{x}_from")) for x in names}

    def clean(self) -> None:
        for name, (low, high) in self.limits.items():
            if low and high and low >= high:
                raise ValidationError({f"{name}_under": "This must be below the upper limit."})


class Plan(InStudy):
    """A plan runs by the clock for `duration_min`, or until it has `count` readings or pairs."""

    study_path = "session__subject__study"

    session = models.OneToOneField(Session, models.PROTECT, related_name="pressure_plan")
    device = models.CharField(
        max_length=32,
        blank=True,
        validators=[validate_code],
        help_text="Its code, such as EBP-03. Calibration and validation go by it.",
    )
    started_at = models.DateTimeField(
        "start", null=True, blank=True, help_text="If blank, the first reading's time."
    )
    interval_min = models.PositiveSmallIntegerField("interval (min)", validators=between(1, 240))
    count = models.PositiveSmallIntegerField(
        "number wanted", null=True, blank=True, validators=between(1, 30)
    )
    duration_min = models.PositiveSmallIntegerField(
        "length (min)", null=True, blank=True, validators=between(30, 2880)
    )
    asleep_interval_min = models.PositiveSmallIntegerField(
        "interval asleep (min)", null=True, blank=True, validators=between(5, 240)
    )
    bed_time = models.TimeField("went to sleep", default=time(23))
    wake_time = models.TimeField("woke", default=time(7))

    class Meta:
        verbose_name = "blood-pressure plan"

    def __str__(self) -> str:
        return f"Plan of {self.session}"

    @classmethod
    def of(cls, session: Session) -> Self:
        return cls.objects.filter(session=session).first() or cls.default_for(session)

    @classmethod
    def default_for(cls, session: Session) -> Self:
        return cls(session=session, **kinds.DEFAULT_PLANS[session.protocol])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.owning_study.time_zone)

    def is_night(self, moment: datetime) -> bool:
        clock = moment.astimezone(self.zone).time()
        if self.bed_time < self.wake_time:
            return self.bed_time <= clock < self.wake_time
        return not self.wake_time <= clock < self.bed_time

    def clean(self) -> None:
        check_year("started_at", self.started_at)
        wanted = kinds.DEFAULT_PLANS[self.session.protocol]
        for name in ("count", "duration_min", "asleep_interval_min"):
            if (getattr(self, name) is None) == (name in wanted):
                raise ValidationError(
                    {name: f"This protocol {'needs' if name in wanted else 'does not take'} it."}
                )
        if (
            self.duration_min
            and self.interval_min
            and not 5 <= self.interval_min <= self.duration_min
        ):
            raise ValidationError({"interval_min": "It must be from 5 min to the whole length."})
        if self.bed_time == self.wake_time:
            raise ValidationError(
                {"wake_time": "This must differ from the time of going to sleep."}
            )


class Alert(InStudy):
    """Kept, but not `is_current`, once its reading is corrected, excluded or within limits."""

    study_path = "session__subject__study"

    session = models.ForeignKey(Session, models.PROTECT, related_name="pressure_alerts")
    reading_key = models.CharField(max_length=60)
    taken_at = models.DateTimeField("taken", null=True, blank=True)
    message = models.CharField(max_length=300)
    is_current = models.BooleanField("current", default=True)
    raised_at = models.DateTimeField("raised", default=timezone.now)
    acknowledged_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+"
    )
    acknowledged_at = models.DateTimeField("acknowledged", null=True, blank=True)
    action = models.CharField("what was done", max_length=300, blank=True)

    class Meta:
        verbose_name = "blood-pressure alert"

    def __str__(self) -> str:
        return f"Alert in {self.session}"
