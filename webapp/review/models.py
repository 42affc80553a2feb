from django.db import models
from django.urls import reverse
from django.utils import timezone

from signal_engine.core.results import Event
from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet, Run
from webapp.recordings.models import Recording
from webapp.studies.models import PLAUSIBLE_DATE, InStudy


class Mode(models.TextChoices):
    CORRECT = "correct", "Correct the machine"
    VERIFY = "verify", "Score, then verify"
    INDEPENDENT = "independent", "Independent and blinded"


class ReviewStatus(models.TextChoices):
    OPEN = "open", "In progress"
    FINAL = "final"
    CANCELLED = "cancelled"


class Review(InStudy):
    """One recording's way to a final annotation set."""

    study_path = f"recording__{Recording.study_path}"

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="reviews")
    mode = models.CharField(max_length=12, choices=Mode)
    hides_machine = models.BooleanField("blinded to the machine", default=False)
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="+")
    time_scale = models.FloatField()
    # Fixed at the start, so that every scorer stages the same epochs.
    epoch_origin_s = models.FloatField("epochs count from (s)")
    due_on = models.DateField("due", null=True, blank=True, validators=PLAUSIBLE_DATE)
    status = models.CharField(max_length=10, choices=ReviewStatus, default=ReviewStatus.OPEN)
    has_been_final = models.BooleanField(default=False)
    cancelled_reason = models.CharField(max_length=300, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("assigned", default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["status"])]

    def __str__(self) -> str:
        return f"Review {self.pk} of recording {self.recording_id}"

    def get_absolute_url(self) -> str:
        return reverse("review:review", args=[self.pk])

    @property
    def fits_time_axis(self) -> bool:
        return self.time_scale == self.recording.time_scale

    @property
    def shown_run(self) -> Run | None:
        return None if self.hides_machine else self.run

    @property
    def is_overdue(self) -> bool:
        is_past = self.due_on is not None and self.due_on < self.owning_study.today()
        return is_past and self.status == ReviewStatus.OPEN

    def team(self) -> list["Assignment"]:
        """The scorers in the order they joined, then whoever has the last word."""
        active = (
            each for each in self.assignments.all() if each.status != AssignmentStatus.WITHDRAWN
        )
        return sorted(active, key=lambda each: (each.duty != Duty.SCORE, each.pk))

    def scorers(self) -> list["Assignment"]:
        return [each for each in self.team() if each.duty == Duty.SCORE]


class Duty(models.TextChoices):
    SCORE = "score"
    VERIFY = "verify"
    ADJUDICATE = "adjudicate"


class AssignmentStatus(models.TextChoices):
    WAITING = "waiting"
    OPEN = "open", "To do"
    SUBMITTED = "submitted"
    WITHDRAWN = "withdrawn"


class Assignment(InStudy):
    """One person's part in a review. A verifier or adjudicator waits for all the scorers."""

    study_path = f"review__{Review.study_path}"
    audit_ignored = ("revision",)

    review = models.ForeignKey(Review, models.PROTECT, related_name="assignments")
    user = models.ForeignKey(User, models.PROTECT, related_name="assignments")
    duty = models.CharField(max_length=12, choices=Duty)
    status = models.CharField(max_length=10, choices=AssignmentStatus)
    # Rises with every change to the marks, so a tab can ask for those it has not seen.
    revision = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["review", "user"],
                name="one_part_per_review",
                violation_error_message="Nobody can have two parts in one review.",
            )
        ]

    def __str__(self) -> str:
        return f"Assignment of {self.user} to review {self.review_id}"

    def get_absolute_url(self) -> str:
        return self.triage_url or reverse("review:workstation", args=[self.pk])

    @property
    def triage_url(self) -> str:
        """Empty unless its protocol has a triage, and there are proposals to go through."""
        review = self.review
        is_proposed = self.duty == Duty.VERIFY or (
            self.duty == Duty.SCORE and review.run_id and not review.hides_machine
        )
        name = review.recording.session.protocol_entry.triage_url_name
        return reverse(name, args=[self.pk]) if name and is_proposed else ""

    @property
    def status_words(self) -> str:
        is_unfinished = self.status in (AssignmentStatus.OPEN, AssignmentStatus.WAITING)
        is_cancelled = self.review.status == ReviewStatus.CANCELLED
        return "Not finished" if is_unfinished and is_cancelled else self.get_status_display()

    def submitted_set(self) -> AnnotationSet | None:
        """The one that stands, unless it has been reopened."""
        return AnnotationSet.objects.filter(
            submission__assignment=self, withdrawn_reason=""
        ).first()


class Verdict(models.TextChoices):
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    DELETED = "deleted"


class Mark(InStudy):
    """An event or staged epoch in a person's working copy. Submitting keeps the accepted ones."""

    # Starts the `edit` of a mark whose proposal was replaced.
    REPROPOSED = "proposal-"

    study_path = f"assignment__{Assignment.study_path}"
    created_with_parent = True
    audit_ignored = ("edit", "revision", "finding", "dispute")

    assignment = models.ForeignKey(Assignment, models.PROTECT, related_name="marks", db_index=False)
    # Chosen by the browser, so that marks can be made while the server is out of reach.
    key = models.CharField(max_length=40)
    onset_s = models.FloatField("onset (s)")
    duration_s = models.FloatField("duration (s)")
    label = models.CharField(max_length=40)
    channels = models.JSONField(default=list, blank=True)
    comment = models.TextField(blank=True)
    verdict = models.CharField(max_length=10, choices=Verdict)
    edit = models.CharField(max_length=40, blank=True, help_text="The last edit made to it.")
    revision = models.PositiveIntegerField(default=0)
    # The rest is for marks that began as proposals. `finding` is a digest of what was proposed.
    finding = models.CharField(max_length=20, blank=True)
    dispute = models.CharField(max_length=20, blank=True, help_text="Shared by rival versions.")
    proposer = models.ForeignKey(
        Assignment, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    confidence = models.FloatField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["assignment", "key"], name="one_mark_a_key")]
        indexes = [models.Index(fields=["assignment", "revision"])]

    def __str__(self) -> str:
        return f"Mark in review {self.assignment.review_id}"

    def to_engine(self) -> Event:
        return Event(self.onset_s, self.duration_s, self.label, channels=tuple(self.channels))


class Submission(InStudy):
    """A working copy as it stood when it was locked. Each reopening leads to another."""

    study_path = f"assignment__{Assignment.study_path}"

    assignment = models.ForeignKey(Assignment, models.PROTECT, related_name="submissions")
    annotation_set = models.OneToOneField(AnnotationSet, models.PROTECT, related_name="submission")
    submitted_at = models.DateTimeField("submitted", default=timezone.now)
    is_after_unblinding = models.BooleanField(
        "after unblinding", help_text="The review had been final, so its sets could be seen."
    )

    def __str__(self) -> str:
        return f"Submission by {self.assignment.user} to review {self.assignment.review_id}"

    @property
    def was_machine_hidden(self) -> bool:
        return self.assignment.review.hides_machine and not self.is_after_unblinding
