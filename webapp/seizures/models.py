from datetime import datetime
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from webapp.common import formatting
from webapp.studies.models import NO_IDENTITIES_HERE, PLAUSIBLE_DATE, InStudy, Subject


class DiaryEntry(InStudy):
    """A seizure as someone reported it. Its time is the local clock's, as a device's is."""

    class Reporter(models.TextChoices):
        SUBJECT = "subject", "The subject"
        WITNESS = "witness", "A witness"
        STAFF = "staff", "Study staff"

    study_path = "subject__study"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="diary")
    date = models.DateField(validators=PLAUSIBLE_DATE)
    time = models.TimeField(help_text="When it began, by the local clock.")
    within_min = models.PositiveSmallIntegerField(
        "give or take (min)",
        default=15,
        validators=[MinValueValidator(1), MaxValueValidator(720)],
        help_text="A seizure in the EEG within this time counts as the same one.",
    )
    reporter = models.CharField(
        "reported by", max_length=10, choices=Reporter, default=Reporter.SUBJECT
    )
    notes = models.TextField(blank=True, max_length=2000, help_text=NO_IDENTITIES_HERE)

    class Meta:
        verbose_name_plural = "diary entries"

    def __str__(self) -> str:
        return f"Diary of {self.subject}, {formatting.day(self.date)}, {self.time:%H:%M}"

    @property
    def moment(self) -> datetime:
        return datetime.combine(self.date, self.time)

    def clean(self) -> None:
        now = timezone.localtime(timezone=ZoneInfo(self.owning_study.time_zone))
        if self.date and self.time is not None and self.moment > now.replace(tzinfo=None):
            raise ValidationError("That time is in the future.")
