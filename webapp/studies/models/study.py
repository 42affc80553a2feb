"""A study, its team, and the base of every row in it."""

from datetime import date
from functools import cache, reduce
from itertools import pairwise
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


def unique_name(kind: str, field: str = "name") -> models.UniqueConstraint:
    return models.UniqueConstraint(
        "study",
        Lower(field),
        name=f"{kind.replace(' ', '_')}_{field}_unique",
        violation_error_message=f"Another {kind} in this study already has this {field}.",
    )


class InStudy(Audited):
    """A row that belongs to one study. `study_path` leads there, and is what scopes queries."""

    study_path: ClassVar[str]

    class Meta:
        abstract = True

    @property
    def owning_study(self) -> "Study":
        return cast(Study, reduce(getattr, filter(None, self.study_path.split("__")), self))

    def require_same_study(self, *names: str) -> None:
        for name in names:
            if (row := getattr(self, name, None)) and row.owning_study != self.owning_study:
                raise ValidationError({name: "Choose one of this study."})

    def require_past(self, *names: str) -> None:
        """These dates are not in the future, and come in this order."""
        given = [(name, day) for name in names if isinstance(day := getattr(self, name), date)]
        for name, day in given:
            if day > self.owning_study.today():
                raise ValidationError({name: "That is in the future."})
        for (_, earlier), (name, later) in pairwise(given):
            if later < earlier:
                raise ValidationError({name: f"That is before {formatting.day(earlier)}."})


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
    requires_consent = models.BooleanField(
        default=False,
        help_text="Nothing can be collected from a subject until their consent is on record. "
        "Turn it off only for data that is exempt, such as public recordings.",
    )
    requires_totp = models.BooleanField(
        "requires two-step sign-in",
        default=False,
        help_text="The study is closed to each member until they have turned it on.",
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
