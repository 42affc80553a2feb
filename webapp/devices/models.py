import uuid
from collections import Counter
from datetime import UTC, datetime
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from device_bridge.formats.wire.description import Description
from webapp.accounts.models import User
from webapp.common.formatting import NO_VALUE, duration, moment
from webapp.jobs.models import Job
from webapp.recordings.models import Recording
from webapp.studies.models import NO_IDENTITIES_HERE, InStudy, Session, Study, validate_code

# A bridge reports every 2 s, and a device at least every second.
BRIDGE_SILENT_AFTER_S = 8
STREAM_SILENT_AFTER_S = 4
LOW_BATTERY = 0.1


class Device(InStudy):
    """Of its token and its pairing code, only the SHA-256 is kept."""

    class Kind(models.TextChoices):
        WAKE = "wake", "WAKE"
        PROS = "pros", "PROS"
        EBP = "ebp", "eBP"
        EOG = "eog", "Forehead EOG"
        ORAL = "oral", "Intra-oral EEG"
        OTHER = "other"

    REPORTED = ("last_contact_at", "battery", "contact", "problem", "waiting_s", "held_s")

    study_path = "study"
    audit_withheld = ("token_digest", "code_digest")
    audit_ignored = ("key", "held_from", "held_files", *REPORTED)

    study = models.ForeignKey(Study, models.PROTECT, related_name="devices")
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    name = models.CharField(
        max_length=32, validators=[validate_code], help_text="As on its label, such as WAKE-03."
    )
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.WAKE)
    notes = models.TextField(blank=True, max_length=2000, help_text=NO_IDENTITIES_HERE)
    token_digest = models.CharField("token", max_length=64, blank=True, db_index=True)
    code_digest = models.CharField("pairing code", max_length=64, blank=True)
    code_expires_at = models.DateTimeField("code expires", null=True, blank=True)
    paired_at = models.DateTimeField("paired", null=True, blank=True)
    revoked_at = models.DateTimeField("revoked", null=True, blank=True)
    last_contact_at = models.DateTimeField(null=True, blank=True)
    battery = models.FloatField(null=True, blank=True, help_text="0 to 1.")
    contact = models.JSONField(
        default=list, blank=True, help_text="Of each sensor, when last seen."
    )
    problem = models.CharField(max_length=500, blank=True, help_text="In the bridge's words.")
    waiting_s = models.FloatField(default=0, help_text="Signal that the bridge has yet to send.")
    held_s = models.FloatField(default=0, help_text="Recorded since it was last assigned.")
    held_files = models.PositiveIntegerField(default=0)
    held_from = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "study",
                Lower("name"),
                name="device_name_unique",
                violation_error_message="Another device in this study already has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("devices:device", args=[self.pk])

    @property
    def is_paired(self) -> bool:
        return self.paired_at is not None and self.revoked_at is None

    @property
    def is_online(self) -> bool:
        return self.is_paired and seconds_since(self.last_contact_at) < BRIDGE_SILENT_AFTER_S

    @property
    def is_battery_low(self) -> bool:
        return self.battery is not None and self.battery <= LOW_BATTERY

    @property
    def contact_words(self) -> str:
        counts = Counter(each["state"] for each in self.contact if each["state"] != "unknown")
        return ", ".join(f"{count} {state}" for state, count in counts.items()) or NO_VALUE

    @property
    def held_words(self) -> str:
        amounts = [f"{duration(self.held_s)} of signal"] * bool(self.held_s)
        amounts += [f"{self.held_files} file(s)"] * bool(self.held_files)
        return f"{' and '.join(amounts)} since {moment(self.held_from, self.study.time_zone)}"

    @property
    def placement(self) -> "Placement | None":
        return self.placements.filter(ended_at=None).select_related("session__subject").first()


class Placement(InStudy):
    """A device's assignment to a session. What it records in this time goes to that session."""

    study_path = "session__subject__study"

    device = models.ForeignKey(Device, models.PROTECT, related_name="placements")
    session = models.ForeignKey(Session, models.PROTECT, related_name="placements")
    began_at = models.DateTimeField("from", default=timezone.now)
    ended_at = models.DateTimeField("until", null=True, blank=True)
    assigned_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        verbose_name = "device assignment"
        constraints = [
            models.UniqueConstraint(
                fields=["device"], condition=models.Q(ended_at=None), name="one_session_per_device"
            )
        ]

    def __str__(self) -> str:
        return f"{self.device} on {self.session}"

    def clean(self) -> None:
        if self.device.study_id != self.session.subject.study_id:
            raise ValidationError({"session": "Choose a session of the device's study."})

    def covers(self, at: datetime) -> bool:
        return self.began_at <= at and (self.ended_at is None or at < self.ended_at)


class Stream(InStudy):
    """The part of one of a bridge's takes that falls in one assignment.

    Times ending in `_s` are by the device's clock, which read 0 at `zero_at`.
    """

    class Status(models.TextChoices):
        OPEN = "open"
        SAVING = "saving", "Being saved"
        CLOSED = "closed"

    study_path = f"placement__{Placement.study_path}"
    audit_ignored = (
        *("take", "description_json", "chunk_count", "chunk_numbers"),
        *("zero_at", "until_s", "received_at"),
    )

    placement = models.ForeignKey(Placement, models.PROTECT, related_name="streams")
    take = models.UUIDField(db_index=True)
    description_json = models.BinaryField()
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN, db_index=True)
    opened_at = models.DateTimeField("opened", default=timezone.now)
    chunk_count = models.PositiveIntegerField(default=0)
    # Once the chunks are gone, these [first, stop) pairs let a repeat of one be known.
    chunk_numbers = models.JSONField(default=list, blank=True)
    zero_at = models.DateTimeField(default=timezone.now)
    until_s = models.FloatField(default=0)
    received_at = models.DateTimeField(default=timezone.now)
    job = models.OneToOneField(Job, models.PROTECT, null=True, blank=True, related_name="stream")
    recording = models.ForeignKey(
        Recording, models.PROTECT, null=True, blank=True, related_name="streams"
    )

    def __str__(self) -> str:
        return f"Stream {self.pk} from {self.placement.device}"

    @cached_property
    def description(self) -> Description:
        return Description.read(bytes(self.description_json))

    @property
    def silent_s(self) -> float:
        return seconds_since(self.received_at)

    def moment_of(self, device_s: float) -> datetime:
        return moment_at(self.zero_at.timestamp() + device_s)

    def device_s_at(self, at: datetime) -> float:
        return (at - self.zero_at).total_seconds()


class Chunk(models.Model):
    """Frames as they came, until their stream is a recording. The stream's entries stand for them
    in the audit trail."""

    stream = models.ForeignKey(Stream, models.PROTECT, related_name="chunks")
    number = models.PositiveIntegerField()
    recorded_at = models.DateTimeField()
    until_s = models.FloatField()
    frames = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["stream", "number"], name="one_chunk_per_number")
        ]
        indexes = [
            models.Index(fields=["stream", "until_s"]),
            models.Index(fields=["stream", "id"]),
        ]

    def __str__(self) -> str:
        return f"Chunk {self.number} of stream {self.stream_id}"


class SentFile(InStudy):
    """Ties an upload to the device that began it, which alone may send its parts."""

    study_path = f"placement__{Placement.study_path}"

    placement = models.ForeignKey(Placement, models.PROTECT, related_name="files")
    sha256 = models.CharField("SHA-256", max_length=64)
    # A plain number, since an upload that is refused or discarded is deleted.
    upload_number = models.PositiveBigIntegerField("upload")

    def __str__(self) -> str:
        return f"File from {self.placement.device}"


def seconds_since(at: datetime | None) -> float:
    return (timezone.now() - at).total_seconds() if at else float("inf")


def moment_at(unix_s: float) -> datetime:
    return datetime.fromtimestamp(unix_s, UTC)
