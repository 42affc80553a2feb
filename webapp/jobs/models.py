from django.db import models
from django.utils import timezone

from webapp.accounts.models import User
from webapp.studies.models import InStudy, Study

BATCH, TRAINING = "batch", "training"
TRAINING_KINDS = ("training", "pattern_training")


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Job(InStudy):
    """`kind` picks the handler. Only the worker that holds `lease` may end a running job."""

    study_path = "study"
    audit_ignored = ("progress", "lease", "heartbeat_at", "woken_at", "started_at", "finished_at")

    study = models.ForeignKey(Study, models.PROTECT, related_name="jobs")
    kind = models.CharField(max_length=40)
    title = models.CharField(max_length=200)
    status = models.CharField(max_length=12, choices=JobStatus, default=JobStatus.QUEUED)
    progress = models.FloatField(default=0, help_text="0 to 1.")
    error = models.TextField(blank=True, help_text="Why it failed.")
    workers_lost = models.PositiveSmallIntegerField(default=0)
    lease = models.UUIDField(null=True, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("created", default=timezone.now)
    woken_at = models.DateTimeField(default=timezone.now)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["status"])]

    def __str__(self) -> str:
        return self.title

    @property
    def is_for_admins(self) -> bool:
        """Whether only a study admin may cancel or retry it."""
        return self.kind in (*TRAINING_KINDS, "export")

    @property
    def queue(self) -> str:
        return TRAINING if self.kind in TRAINING_KINDS else BATCH

    @property
    def is_active(self) -> bool:
        return self.status in (JobStatus.QUEUED, JobStatus.RUNNING)

    @property
    def can_retry(self) -> bool:
        return self.status in (JobStatus.FAILED, JobStatus.CANCELLED)


def waiting_in(queue: str) -> models.QuerySet[Job]:
    """The oldest first."""
    queued, is_training = (
        Job.objects.filter(status=JobStatus.QUEUED),
        models.Q(kind__in=TRAINING_KINDS),
    )
    return queued.filter(is_training if queue == TRAINING else ~is_training).order_by("pk")
