import uuid
from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from signal_engine.core.recording import Role
from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet
from webapp.imports import parts
from webapp.jobs.models import Job
from webapp.recordings.models import Recording
from webapp.studies.models import InStudy, Session, Study


class UploadStatus(models.TextChoices):
    RECEIVING = "receiving", "Incomplete"
    READING = "reading", "Being read"
    ASKING = "asking", "Needs an answer"
    REFUSED = "refused"
    IMPORTED = "imported"


class Upload(InStudy):
    """A file on its way in. `parts` keeps what has arrived."""

    study_path = "session__subject__study"
    # Questions and refusals can quote the file.
    audit_withheld = ("file_name", "question", "error")
    audit_ignored = ("key", "fingerprint")

    session = models.ForeignKey(Session, models.PROTECT, related_name="uploads")
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    file_name = models.CharField(max_length=255)
    size_bytes = models.PositiveBigIntegerField()
    fingerprint = models.CharField(
        max_length=100,
        blank=True,
        help_text="Such as the file's modification time. With it, an unfinished upload of the "
        "same name and size is resumed. If it is a SHA-256, the file is checked against it.",
    )
    status = models.CharField(max_length=12, choices=UploadStatus, default=UploadStatus.RECEIVING)
    answers = models.JSONField(default=dict, blank=True)
    question = models.JSONField(null=True, blank=True)
    error = models.TextField(blank=True)
    job = models.OneToOneField(Job, models.PROTECT, null=True, blank=True, related_name="upload")
    recording = models.ForeignKey(
        Recording, models.PROTECT, null=True, blank=True, related_name="+"
    )
    annotation_set = models.ForeignKey(
        AnnotationSet, models.PROTECT, null=True, blank=True, related_name="+"
    )
    is_repeat = models.BooleanField(default=False, help_text="The same file was already there.")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    begun_at = models.DateTimeField("begun", default=timezone.now)

    def __str__(self) -> str:
        return f"Upload {self.pk} to {self.session}"

    def get_absolute_url(self) -> str:
        return reverse("imports:upload_state", args=[self.pk])

    @property
    def path(self) -> Path:
        folder: Path = settings.HOME.uploads
        return folder / self.key.hex

    @property
    def received_bytes(self) -> int:
        if self.status != UploadStatus.RECEIVING:
            return self.size_bytes
        return parts.received_bytes(self.path)


class DeviceProfile(InStudy):
    """How files of one layout were last described, offered again for the next such file."""

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="device_profiles")
    name = models.CharField(max_length=80)
    layout = models.CharField(max_length=64, help_text="A hash of what such files state.")
    format = models.CharField(max_length=40)
    labels = models.JSONField()
    roles = models.JSONField()
    units = models.JSONField()
    answers = models.JSONField(default=dict, blank=True)
    rate_hz = models.FloatField(null=True, blank=True, help_text="Null if the file's is right.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "layout"], name="one_profile_per_layout")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def mapping(self) -> str:
        described = zip(self.labels, self.roles, self.units, strict=True)
        return "; ".join(
            f"{label}: {Role(role).label} {unit}".strip() for label, role, unit in described
        )
