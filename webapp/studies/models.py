from datetime import date
from functools import cache, reduce
from typing import ClassVar, cast
from zoneinfo import ZoneInfo, available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from webapp.accounts.models import User
from webapp.audit.audited import Audited
from webapp.common import formatting
from webapp.studies.protocols import PROTOCOLS, Protocol, protocol_choices

NO_IDENTITIES_HERE = "Everyone in the study can read this, so leave out names and birth dates."

PLAUSIBLE_DATE = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2200, 12, 31))]

validate_code = RegexValidator(
    r"^[A-Za-z0-9][A-Za-z0-9._-]*\Z",
    "Use letters A to Z, digits, dots, hyphens and underscores, starting with a letter or digit.",
)


@cache
def time_zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def validate_time_zone(name: str) -> None:
    if name not in time_zone_names():
        raise ValidationError(f"“{name}” is not a time zone. Use a name such as Europe/Zurich.")


class InStudy(Audited):
    """A row that belongs to one study. `study_path` leads there, and is what scopes queries."""

    study_path: ClassVar[str]

    class Meta:
        abstract = True

    @property
    def owning_study(self) -> "Study":
        return cast(Study, reduce(getattr, filter(None, self.study_path.split("__")), self))


class Study(InStudy):
    study_path = ""

    code = models.CharField(
        max_length=20, validators=[validate_code], help_text="A short name, such as WAKE-2."
    )
    title = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=4000)
    time_zone = models.CharField(
        max_length=64,
        default="UTC",
        validators=[validate_time_zone],
        help_text="Times in the study are shown in this zone.",
    )
    is_simulated = models.BooleanField(
        "simulated", default=False, help_text="Every page and report then says so."
    )

    class Meta:
        verbose_name_plural = "studies"
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                name="study_code_unique",
                violation_error_message="Another study already has this code.",
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    def today(self) -> date:
        return timezone.localdate(timezone=ZoneInfo(self.time_zone))


class StudyRole(models.TextChoices):
    COORDINATOR = "coordinator"
    SCORER = "scorer"
    CLINICIAN = "clinician"
    ADMIN = "admin", "Study admin"
    MONITOR = "monitor"


class Membership(InStudy):
    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="memberships")
    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=StudyRole)
    can_view_identities = models.BooleanField(
        "may see identities",
        default=False,
        help_text="Names, birth dates, record numbers, file names and original files.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["study", "user"],
                name="one_membership_per_study",
                violation_error_message="This person is already in the study.",
            ),
            models.CheckConstraint(
                condition=~models.Q(role="monitor", can_view_identities=True),
                name="monitors_see_no_identities",
                violation_error_message="A monitor may not see identities.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user} in {self.study}"


class Subject(InStudy):
    """Known by a code alone. Who they are is in `Identity`."""

    class Sex(models.TextChoices):
        FEMALE = "female"
        MALE = "male"
        OTHER = "other"

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="subjects")
    code = models.CharField(
        max_length=32,
        validators=[validate_code],
        help_text="Such as S-014. Do not build it from initials or a birth date.",
    )
    sex = models.CharField(max_length=10, choices=Sex, blank=True)
    notes = models.TextField(blank=True, max_length=4000, help_text=NO_IDENTITIES_HERE)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "study",
                Lower("code"),
                name="subject_code_unique",
                violation_error_message="Another subject in this study already has this code.",
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("studies:subject", args=[self.pk])


class Identity(InStudy):
    """One version of who a subject is; the newest is current.

    Earlier values are kept here and not in the audit trail, which monitors read and nobody can
    erase.
    """

    study_path = "subject__study"
    audit_withheld = ("full_name", "birth_date", "record_number", "contact")

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="identities")
    full_name = models.CharField(max_length=200)
    birth_date = models.DateField(null=True, blank=True, validators=PLAUSIBLE_DATE)
    record_number = models.CharField("medical record number", max_length=64, blank=True)
    contact = models.CharField(max_length=300, blank=True)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField("entered", default=timezone.now)

    class Meta:
        verbose_name_plural = "identities"

    def __str__(self) -> str:
        return f"Identity of {self.subject}"

    def clean(self) -> None:
        if self.birth_date and self.birth_date > self.owning_study.today():
            raise ValidationError({"birth_date": "The birth date is in the future."})


class Session(InStudy):
    """One visit under a protocol."""

    study_path = "subject__study"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="sessions")
    protocol = models.CharField(max_length=32, choices=protocol_choices, default="mwt")
    date = models.DateField(validators=PLAUSIBLE_DATE)
    visit = models.CharField(max_length=80, blank=True, help_text="Such as Baseline or Week 4.")
    notes = models.TextField(blank=True, max_length=4000, help_text=NO_IDENTITIES_HERE)
    is_cancelled = models.BooleanField(
        "cancelled", default=False, help_text="It stays on record but is no longer due."
    )

    def __str__(self) -> str:
        return f"{self.subject}, {self.title}"

    def get_absolute_url(self) -> str:
        return reverse(self.protocol_entry.session_url_name, args=[self.pk])

    @property
    def protocol_entry(self) -> Protocol:
        return PROTOCOLS[self.protocol]

    @property
    def title(self) -> str:
        return f"{self.protocol_entry.short_title} on {formatting.day(self.date)}"
