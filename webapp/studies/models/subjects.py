"""Subjects, who they are, and their sessions."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from webapp.accounts.models import User
from webapp.common import formatting
from webapp.studies.models.structure import Group, Site
from webapp.studies.models.study import (
    NO_IDENTITIES_HERE,
    PLAUSIBLE_DATE,
    InStudy,
    Study,
    validate_code,
)
from webapp.studies.protocols import PROTOCOLS, Protocol, protocol_choices


class Standing(models.TextChoices):
    REGISTERED = "registered"
    ELIGIBLE = "eligible"
    INELIGIBLE = "ineligible", "Not eligible"
    ENROLLED = "enrolled"
    COMPLETED = "completed"
    WITHDRAWN = "withdrawn"


class DataUse(models.TextChoices):
    USED = "used", "Kept and used"
    EXCLUDED = "excluded", "Kept, but left out of results, training and exports"
    TO_ERASE = "to_erase", "Left out, and to be erased by a study admin"
    ERASED = "erased", "Identity and signals erased"


class Subject(InStudy):
    """Known by a code alone. Who they are is in `Identity`."""

    class Sex(models.TextChoices):
        FEMALE = "female"
        MALE = "male"
        OTHER = "other"

    class EndReason(models.TextChoices):
        OWN_WISH = "own_wish", "The subject's wish"
        ADVERSE_EVENT = "adverse_event", "An adverse event"
        LOST = "lost", "Lost to follow-up"
        INVESTIGATOR = "investigator", "The investigator's decision"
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
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="subjects")
    group = models.ForeignKey(Group, models.PROTECT, null=True, blank=True, related_name="subjects")
    # The rest is changed by `enrolment.services`.
    standing = models.CharField(max_length=12, choices=Standing, default=Standing.REGISTERED)
    enrolled_on = models.DateField(null=True, blank=True, validators=PLAUSIBLE_DATE)
    ended_on = models.DateField(null=True, blank=True, validators=PLAUSIBLE_DATE)
    end_reason = models.CharField("cause", max_length=16, choices=EndReason, blank=True)
    data_use = models.CharField(
        "their data is", max_length=10, choices=DataUse, default=DataUse.USED
    )

    class Meta:
        indexes = [models.Index(fields=["study", "code"])]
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
        return reverse("subject", args=[self.pk])

    @property
    def is_erased(self) -> bool:
        return self.data_use == DataUse.ERASED

    def clean(self) -> None:
        self.require_same_study("site", "group")
        self.require_past("enrolled_on", "ended_on")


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
        if self.subject.is_erased:
            raise ValidationError("This subject's identity was erased at their withdrawal.")
        if self.birth_date and self.birth_date > self.owning_study.today():
            raise ValidationError({"birth_date": "The birth date is in the future."})


class Session(InStudy):
    """One visit under a protocol."""

    study_path = "subject__study"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="sessions")
    protocol = models.CharField(max_length=32, choices=protocol_choices, default="mwt")
    date = models.DateField(validators=PLAUSIBLE_DATE, db_index=True)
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
