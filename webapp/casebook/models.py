from datetime import date
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from webapp.accounts.models import User
from webapp.common.formatting import day
from webapp.enrolment.models import PlannedVisit
from webapp.studies.models import NO_IDENTITIES_HERE, PLAUSIBLE_DATE, InStudy, Session, Subject


class Entry(InStudy):
    """One line of a subject's casebook. None is ever deleted."""

    study_path = "subject__study"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="%(class)ss")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.kind_words} of {self.subject}"

    def get_absolute_url(self) -> str:
        return f"{self.subject.get_absolute_url()}#casebook"

    @property
    def kind_words(self) -> str:
        return str(self._meta.verbose_name).capitalize()

    @property
    def edit_url(self) -> str:
        return reverse(f"casebook:{self._meta.model_name}_edit", args=[self.pk])

    def clean(self) -> None:
        if (session := getattr(self, "session", None)) and session.subject != self.subject:
            raise ValidationError({"session": "Choose one of this subject's sessions."})


def _in_error() -> "models.BooleanField[bool, bool]":
    return models.BooleanField(
        "entered in error", default=False, help_text="It stays on record, but does not count."
    )


def _sentences(*parts: str) -> str:
    return " ".join(each if each[-1] in ".!?" else f"{each}." for each in parts if each)


class Medication(Entry):
    name = models.CharField(max_length=200)
    dose = models.CharField("dose and timing", max_length=200, blank=True)
    indication = models.CharField("taken for", max_length=200, blank=True)
    started_on = models.DateField(null=True, blank=True, validators=PLAUSIBLE_DATE)
    stopped_on = models.DateField(
        null=True, blank=True, validators=PLAUSIBLE_DATE, help_text="Empty while it is taken."
    )
    is_void = _in_error()

    @property
    def dated(self) -> date | None:
        return self.started_on

    @property
    def headline(self) -> str:
        return ", ".join(filter(None, [self.name, self.dose]))

    @property
    def detail(self) -> str:
        until = f"Stopped {day(self.stopped_on)}" if self.stopped_on else "Still taken"
        return _sentences(self.indication and f"For {self.indication}", until)

    def clean(self) -> None:
        self.require_past("started_on", "stopped_on")


class AdverseEvent(Entry):
    class Severity(models.TextChoices):
        MILD = "mild"
        MODERATE = "moderate"
        SEVERE = "severe"

    class Relation(models.TextChoices):
        UNASSESSED = "unassessed", "Not yet assessed"
        UNRELATED = "unrelated", "Not related"
        POSSIBLE = "possible", "Possibly related"
        PROBABLE = "probable", "Probably related"
        CAUSAL = "causal", "Caused by it"

    class Outcome(models.TextChoices):
        ONGOING = "ongoing"
        RESOLVED = "resolved"
        SEQUELAE = "sequelae", "Resolved with sequelae"
        FATAL = "fatal"
        UNKNOWN = "unknown", "Outcome unknown"

    session = models.ForeignKey(
        Session, models.PROTECT, null=True, blank=True, related_name="adverse_events"
    )
    term = models.CharField("what happened", max_length=200, help_text="Such as Skin irritation.")
    began_on = models.DateField(validators=PLAUSIBLE_DATE)
    ended_on = models.DateField(null=True, blank=True, validators=PLAUSIBLE_DATE)
    severity = models.CharField(max_length=10, choices=Severity, default=Severity.MILD)
    is_serious = models.BooleanField(
        "serious",
        default=False,
        help_text="Death, a threat to life, a stay in hospital, lasting harm, or treatment to "
        "prevent one of these.",
    )
    relation = models.CharField(
        "relation to the device or procedure",
        max_length=12,
        choices=Relation,
        default=Relation.UNASSESSED,
    )
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.ONGOING)
    notes = models.TextField(
        "course and action taken", blank=True, max_length=4000, help_text=NO_IDENTITIES_HERE
    )
    reported_on = models.DateField(
        "reported to the sponsor on",
        null=True,
        blank=True,
        validators=PLAUSIBLE_DATE,
        help_text="A serious event stays on the home page until then.",
    )
    is_void = _in_error()

    @property
    def dated(self) -> date:
        return self.began_on

    @property
    def headline(self) -> str:
        return self.term

    @property
    def flag(self) -> str:
        return "Serious" if self.is_serious else ""

    @property
    def detail(self) -> str:
        outcome = self.get_outcome_display() + f" on {day(self.ended_on)}" * bool(self.ended_on)
        return _sentences(
            self.get_severity_display(), self.get_relation_display(), outcome, self.notes
        )

    def clean(self) -> None:
        super().clean()
        self.require_past("began_on", "ended_on")
        self.require_past("began_on", "reported_on")
        if self.ended_on and self.outcome == self.Outcome.ONGOING:
            raise ValidationError({"outcome": "It has an end, so say how it ended."})
        if self.outcome == self.Outcome.FATAL and not self.is_serious:
            raise ValidationError({"is_serious": "A fatal event is serious."})


class Deviation(Entry):
    class Kind(models.TextChoices):
        PROCEDURE = "procedure", "A procedure not as in the protocol"
        WINDOW = "window", "A visit missed or outside its window"
        CONSENT = "consent"
        ELIGIBILITY = "eligibility"
        DEVICE = "device", "A device fault"
        OTHER = "other"

    session = models.ForeignKey(
        Session,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="deviations",
        help_text="Its report then lists this.",
    )
    missed_visit = models.ForeignKey(
        PlannedVisit,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="misses",
        help_text="It is then no longer due.",
    )
    happened_on = models.DateField(validators=PLAUSIBLE_DATE)
    kind = models.CharField(max_length=12, choices=Kind, default=Kind.PROCEDURE)
    is_major = models.BooleanField(
        "major", default=False, help_text="It may affect their safety or rights, or the results."
    )
    notes = models.TextField(
        "what happened, and what was done", max_length=4000, help_text=NO_IDENTITIES_HERE
    )
    is_void = _in_error()

    @property
    def dated(self) -> date:
        return self.happened_on

    @property
    def headline(self) -> str:
        return self.get_kind_display()

    @property
    def flag(self) -> str:
        return "Major" if self.is_major else ""

    @property
    def detail(self) -> str:
        return _sentences(self.notes)

    def clean(self) -> None:
        super().clean()
        self.require_same_study("missed_visit")
        self.require_past("happened_on")


class Query(Entry):
    class Status(models.TextChoices):
        OPEN = "open"
        ANSWERED = "answered"
        CLOSED = "closed"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="queries")
    session = models.ForeignKey(
        Session, models.PROTECT, null=True, blank=True, related_name="queries"
    )
    question = models.TextField(max_length=2000, help_text=NO_IDENTITIES_HERE)
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    raised_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    raised_at = models.DateTimeField("raised", default=timezone.now)

    class Meta:
        verbose_name = "data query"
        verbose_name_plural = "data queries"

    def get_absolute_url(self) -> str:
        return reverse("casebook:query", args=[self.pk])

    @property
    def dated(self) -> date:
        return self.raised_at.astimezone(ZoneInfo(self.owning_study.time_zone)).date()

    @property
    def headline(self) -> str:
        return f"Query {self.pk}, {self.status}"

    @property
    def detail(self) -> str:
        return self.question


class Reply(InStudy):
    """`status` is what it made the query."""

    study_path = "query__subject__study"

    query = models.ForeignKey(Query, models.PROTECT, related_name="replies")
    text = models.TextField("reply", max_length=2000, blank=True)
    status = models.CharField(max_length=10, choices=Query.Status)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    written_at = models.DateTimeField("written", default=timezone.now)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "replies"

    def __str__(self) -> str:
        return f"Reply to query {self.query_id}"
