from datetime import date, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower

from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.common.formatting import day
from webapp.studies.models import (
    NO_IDENTITIES_HERE,
    PLAUSIBLE_DATE,
    Group,
    InStudy,
    Session,
    Study,
    Subject,
    unique_name,
)
from webapp.studies.protocols import PROTOCOLS, protocol_choices

_UP_TO_TEN_YEARS = [MinValueValidator(-365), MaxValueValidator(3650)]


class PlannedVisit(InStudy):
    """A session with its name and protocol fulfils it."""

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="planned_visits")
    name = models.CharField(max_length=80, help_text="Such as Baseline or Week 4.")
    protocol = models.CharField(max_length=32, choices=protocol_choices, default="mwt")
    day = models.SmallIntegerField(
        default=0, validators=_UP_TO_TEN_YEARS, help_text="Enrolment is day 0."
    )
    early_days = models.PositiveSmallIntegerField(
        "may be early by (days)", default=0, validators=_UP_TO_TEN_YEARS
    )
    late_days = models.PositiveSmallIntegerField(
        "may be late by (days)", default=0, validators=_UP_TO_TEN_YEARS
    )
    group = models.ForeignKey(
        Group,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="only for group",
    )

    class Meta:
        ordering = ["day", "pk"]
        constraints = [
            models.UniqueConstraint(
                "study",
                Lower("name"),
                "protocol",
                name="planned_visit_unique",
                violation_error_message="The schedule already has this visit with this protocol.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({PROTOCOLS[self.protocol].short_title})"

    @write_transaction()
    def store(self, **values: Any) -> Self:
        """Its sessions follow a new name."""
        old = PlannedVisit.objects.filter(pk=self.pk).first()
        super().store(**values)
        for session in old.sessions() if old and old.name != self.name else ():
            session.store(visit=self.name)
        return self

    def clean(self) -> None:
        self.require_same_study("group")

    def sessions(self) -> models.QuerySet[Session]:
        return Session.objects.filter(
            subject__study=self.study_id,
            visit__iexact=self.name,
            protocol=self.protocol,
            is_cancelled=False,
        )

    def window(self, enrolled_on: date) -> tuple[date, date]:
        due_on = enrolled_on + timedelta(self.day)
        return due_on - timedelta(self.early_days), due_on + timedelta(self.late_days)


class Criterion(InStudy):
    class Kind(models.TextChoices):
        INCLUSION = "inclusion"
        EXCLUSION = "exclusion"

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="criteria")
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.INCLUSION)
    text = models.CharField(max_length=300, help_text="Such as “Aged 18 to 75”.")

    class Meta:
        ordering = ["-kind", "pk"]
        verbose_name_plural = "criteria"

    def __str__(self) -> str:
        return self.text


class Screening(InStudy):
    """`answers` has each criterion's `kind` and `text` as they then stood, and `applies`."""

    study_path = "subject__study"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="screenings")
    screened_on = models.DateField(validators=PLAUSIBLE_DATE)
    answers = models.JSONField(default=list, blank=True)
    screened_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Screening of {self.subject}"

    @property
    def failed(self) -> list[str]:
        return [x["text"] for x in self.answers if x["applies"] != (x["kind"] == "inclusion")]

    def clean(self) -> None:
        self.require_past("screened_on")


class ConsentVersion(InStudy):
    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="consent_versions")
    name = models.CharField(
        "version", max_length=40, help_text="As printed on the form, such as 2.0."
    )
    effective_on = models.DateField("in use from", validators=PLAUSIBLE_DATE)
    needs_reconsent = models.BooleanField(
        "everyone must consent again",
        default=False,
        help_text="From that date, nothing is collected from those who signed only an earlier one.",
    )
    summary = models.TextField("what it covers or changes", blank=True, max_length=2000)

    class Meta:
        ordering = ["effective_on", "pk"]
        verbose_name = "consent form"
        constraints = [unique_name("consent form")]

    def __str__(self) -> str:
        return f"Version {self.name}"

    def clean(self) -> None:
        signed = ConsentVersion.objects.filter(pk=self.pk, consents__void_reason="").first()
        if signed and (signed.name, signed.effective_on) != (self.name, self.effective_on):
            raise ValidationError(
                "It has been signed, so its version and date are fixed. Add a new one."
            )


class Consent(InStudy):
    """The record of a form that was signed on paper or elsewhere."""

    class Signer(models.TextChoices):
        SUBJECT = "subject", "The subject"
        REPRESENTATIVE = "representative", "A legal representative"

    study_path = "subject__study"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="consents")
    form = models.ForeignKey(ConsentVersion, models.PROTECT, related_name="consents")
    signed_on = models.DateField(validators=PLAUSIBLE_DATE)
    signer = models.CharField("signed by", max_length=16, choices=Signer, default=Signer.SUBJECT)
    notes = models.TextField(blank=True, max_length=2000, help_text=NO_IDENTITIES_HERE)
    void_reason = models.CharField(
        "entered in error, because", max_length=300, blank=True, help_text="It then does not count."
    )

    def __str__(self) -> str:
        return f"Consent of {self.subject}"

    def clean(self) -> None:
        self.require_same_study("form")
        self.require_past("signed_on")
        if self.void_reason or not (self.signed_on and self.form_id):
            return
        if self.signed_on < self.form.effective_on:
            since = day(self.form.effective_on)
            raise ValidationError({"signed_on": f"{self.form} is in use only from {since}."})
