import json
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from signal_engine.core.errors import InputError
from webapp.accounts.models import User
from webapp.reports.kinds import VALIDATION, kind_choices
from webapp.studies.models import NO_IDENTITIES_HERE, InStudy, Session, Study, Subject

REPORT_FORMAT_VERSION = 1


class Report(InStudy):
    """One version. A draft follows the data; once signed, its `Signature` is all that is shown."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        SIGNED = "signed"
        SUPERSEDED = "superseded"

    study_path = "study"
    audit_ignored = ("needs_check", "is_outdated")

    study = models.ForeignKey(Study, models.PROTECT, related_name="reports")
    kind = models.CharField(max_length=16, choices=kind_choices)
    session = models.ForeignKey(
        Session, models.PROTECT, null=True, blank=True, related_name="reports"
    )
    device = models.CharField(max_length=80, blank=True, help_text="Of a validation.")
    number = models.PositiveSmallIntegerField("version", default=1)
    amends = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="amendment"
    )
    amendment_reason = models.CharField(max_length=300, blank=True)
    status = models.CharField(max_length=12, choices=Status, default=Status.DRAFT)
    interpretation = models.TextField(blank=True, max_length=4000, help_text=NO_IDENTITIES_HERE)
    patient_note = models.TextField(
        "note for the patient",
        blank=True,
        max_length=900,
        help_text="What it means for them and what comes next, in everyday words.",
    )
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("created", default=timezone.now)
    # For lists. A report's own page always looks afresh.
    needs_check = models.BooleanField(default=False)
    is_outdated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return (
            f"{self.title} of "
            f"{self.session.subject if self.session else self.device or 'the device'}"
        )

    def get_absolute_url(self) -> str:
        return reverse("reports:report", args=[self.pk])

    @property
    def title(self) -> str:
        return f"{self.get_kind_display()} report, version {self.number}"

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def subject(self) -> Subject | None:
        return self.session.subject if self.session else None

    @property
    def its_session(self) -> Session:
        if self.session is None:
            raise ValueError(f"{self} is of no session.")
        return self.session

    def versions(self) -> models.QuerySet["Report"]:
        same = {"kind": self.kind, "session": self.session, "device__iexact": self.device}
        return self.study.reports.filter(**same).order_by("number")

    def clean(self) -> None:
        self.require_same_study("session")
        if self.kind != (self.session.protocol_entry.report if self.session else VALIDATION):
            raise ValidationError("Sessions under this protocol have no report.")


class Signature(InStudy):
    """The frozen report. Triggers in the database refuse to update or delete it.

    `sha256` is that of `content`, which holds the signer, time and meaning too. `files` has the
    SHA-256 of each PDF, by `Copy`.
    """

    class Meaning(models.TextChoices):
        AUTHOR = "author", "I interpreted these results and am responsible for this report"
        APPROVAL = "approval", "I reviewed this report and approve it"

    study_path = "report__study"
    audit_ignored = ("content",)  # its hash stands for it

    report = models.OneToOneField(Report, models.PROTECT, related_name="signature")
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    meaning = models.CharField(max_length=10, choices=Meaning)
    signed_at = models.DateTimeField("signed")
    content = models.TextField()
    sha256 = models.CharField("SHA-256", max_length=64)
    files = models.JSONField()

    def __str__(self) -> str:
        return f"Signature on {self.report}"

    @cached_property
    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = json.loads(self.content)
        if (version := document["format_version"]) != REPORT_FORMAT_VERSION:
            raise InputError(f"The report has format version {version}. Install a newer Auricle.")
        return document | {"sha256": self.sha256}


class Outcome(models.Model):
    """One of a session's figures, kept so that a study's can be added up. Made afresh at need."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="outcomes")
    measure = models.CharField(max_length=32)
    value = models.FloatField(null=True)
    is_reviewed = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["session", "measure"], name="one_outcome_per_measure")
        ]

    def __str__(self) -> str:
        return f"{self.measure} of session {self.session_id}"
