from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from device_bridge.amplitudes import amplitude_doubt
from device_bridge.corrections import rate_note, rescaled_rate_hz
from device_bridge.formats.pros.reader import FORMAT as PROS_FORMAT
from device_bridge.questions import RECOVERY
from signal_engine.core import recording as engine
from signal_engine.core.recording import Role
from signal_engine.recovery.recovering import Method
from webapp.accounts.models import User
from webapp.jobs.models import Job, JobStatus
from webapp.studies.access import is_blinded_to_file
from webapp.studies.models import InStudy, Session

ERASED = "This recording was erased after its subject's withdrawal."
ROLE_CHOICES = [(role.value, role.label) for role in Role]


def of_same_signal(hashes: object, path: str = "") -> models.Q:
    """Uploads of these files, and their cleaned copies. `path` leads to the recording."""
    return models.Q(**{f"{path}sha256__in": hashes}) | models.Q(
        **{f"{path}derived_from__sha256__in": hashes}
    )


class Recording(InStudy):
    """An uploaded file. The file itself never changes; `sha256` finds it."""

    START_YEARS = range(1900, 2201)

    study_path = "session__subject__study"
    audit_withheld = ("file_name",)
    # There can be thousands of gaps, and they follow from the file and `time_scale`.
    audit_ignored = ("gaps",)

    session = models.ForeignKey(Session, models.PROTECT, related_name="recordings")
    # People name files after patients, so this is treated as an identity.
    file_name = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    size_bytes = models.PositiveBigIntegerField()
    format = models.CharField(max_length=40)
    # The device's own clock, which has no zone.
    start_date = models.DateField(null=True, blank=True)
    start_time = models.TimeField(null=True, blank=True)
    duration_s = models.FloatField("duration (s)", help_text="Gaps included.")
    gaps = models.JSONField(default=list, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    # What the reader had to be told, which it needs again whenever the store is rebuilt.
    answers = models.JSONField(default=dict, blank=True)
    # Times and rates here are corrected ones: the file's times, multiplied by this.
    time_scale = models.FloatField(default=1)
    stated_start = models.CharField(max_length=32, blank=True)
    profile_name = models.CharField("device profile", max_length=80, blank=True)
    preparation = models.OneToOneField(Job, models.PROTECT, related_name="prepared_recording")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField("uploaded", default=timezone.now)
    confirmed_at = models.DateTimeField("roles confirmed", null=True, blank=True)
    set_aside_reason = models.CharField(max_length=300, blank=True)
    derived_from = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="derivatives",
        help_text="The recording that this is a cleaned copy of.",
    )

    class Meta:
        indexes = [
            models.Index(
                fields=["id"], condition=models.Q(confirmed_at=None), name="recording_unconfirmed"
            )
        ]

    def __str__(self) -> str:
        return f"Recording {self.pk} of {self.session.subject}"

    def get_absolute_url(self) -> str:
        return reverse("analysis:recording", args=[self.pk])

    @property
    def start(self) -> datetime | None:
        if self.start_date is None or self.start_time is None:
            return None
        return datetime.combine(self.start_date, self.start_time)

    @property
    def source_sha256(self) -> str:
        """A cleaned copy counts as the same file as its original."""
        return (self.derived_from or self).sha256

    @property
    def needs_confirming(self) -> bool:
        return self.confirmed_at is None and not self.set_aside_reason

    @property
    def rate_hz(self) -> float:
        """That of the fastest channel."""
        return max(channel.rate_hz for channel in self.channels.all())

    @property
    def stated_rate_hz(self) -> float:
        return rescaled_rate_hz(self.rate_hz, 1 / self.time_scale)

    @property
    def start_was_changed(self) -> bool:
        return self.stated_start != (self.start.isoformat() if self.start else "")

    @property
    def notes(self) -> list[str]:
        """The reader's repairs, then people's corrections."""
        notes = list(self.warnings)
        if self.answers.keys() - {RECOVERY}:
            given = (
                f"{key.replace('_hz', ' (Hz)')} {text}"
                for key, text in sorted(self.answers.items())
            )
            notes.append(f"It was read with these answers: {', '.join(given).replace('_', ' ')}.")
        if self.time_scale != 1:
            notes.append(rate_note(self.stated_rate_hz, self.rate_hz))
        if self.start_was_changed:
            stated = self.stated_start.replace("T", " ") or "none"
            notes.append(f"The start was changed by hand; the file states {stated}.")
        relabelled = defaultdict(list)
        for channel in self.channels.all():
            if channel.unit != channel.stated_unit:
                relabelled[channel.stated_unit or "none", channel.unit or "none"].append(
                    channel.name
                )
        for (old, new), names in relabelled.items():
            notes.append(f"The unit of {', '.join(names)} was changed from {old} to {new}.")
        return notes

    @property
    def recovered(self) -> "Recovery | None":
        """If it came out of a `.pros` file."""
        return getattr(self, "recovery", None) if self.format == PROS_FORMAT else None

    def clean(self) -> None:
        if (self.start_date is None) != (self.start_time is None):
            raise ValidationError("Give both the start's date and its time, or neither.")
        if self.start_date and self.start_date.year not in self.START_YEARS:
            raise ValidationError({"start_date": "Give a date between 1900 and 2200."})

    def channel_roles(self) -> list[str]:
        return [channel.role for channel in self.channels.all()]


class Channel(InStudy):
    study_path = "recording__session__subject__study"
    created_with_parent = True

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="channels")
    # Labels can repeat, so a channel is known by its place in the file.
    position = models.PositiveIntegerField()
    label = models.CharField(max_length=200, blank=True)
    name = models.CharField(max_length=220, help_text="The label, made distinct if it repeats.")
    role = models.CharField(max_length=20, choices=ROLE_CHOICES)
    unit = models.CharField(max_length=40, blank=True)
    stated_unit = models.CharField(max_length=40, blank=True)
    typical_swing = models.FloatField(null=True, blank=True)
    rate_hz = models.FloatField()
    sample_count = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(
                fields=["recording", "position"], name="one_channel_per_position"
            )
        ]

    def __str__(self) -> str:
        return f"Channel {self.position + 1} of recording {self.recording_id}"

    @property
    def amplitude_doubt(self) -> str | None:
        return amplitude_doubt(Role(self.role), self.unit, self.typical_swing)


class Recovery(InStudy):
    """How a recording came out of a `.pros` file. `stretches` are on the file's own time axis."""

    study_path = f"recording__{Recording.study_path}"
    audit_ignored = ("stretches",)  # they follow from the file

    recording = models.OneToOneField(Recording, models.PROTECT, related_name="recovery")
    method = models.CharField(max_length=20)
    profile = models.CharField(max_length=80, blank=True)
    stretches = models.JSONField()

    class Meta:
        verbose_name_plural = "recoveries"

    def __str__(self) -> str:
        return f"Recovery of recording {self.recording_id}"

    @property
    def method_words(self) -> str:
        return Method(self.method).words

    def to_engine(self, *, as_in_file: bool = False) -> engine.Recovery:
        scale = 1 if as_in_file else self.recording.time_scale
        stretches = (
            engine.Stretch(scale * onset_s, scale * length_s, channel, engine.Delivery(how), *rest)
            for onset_s, length_s, channel, how, *rest in self.stretches
        )
        return engine.Recovery(self.method, self.profile, tuple(stretches))

    def stretches_for(self, user: User) -> list[engine.Stretch]:
        """The device's patterns are a machine's opinion, so the blinded do not get them."""
        stretches = self.to_engine().stretches
        is_blinded = is_blinded_to_file(user, self.recording.sha256)
        return [replace(each, pattern="") if is_blinded else each for each in stretches]

    def parts_done(self) -> tuple[int, int]:
        return self.parts.filter(job__status=JobStatus.DONE).count(), self.parts.count()

    def shares(self) -> list[tuple[str, float]]:
        """Of all the channels' time, in words, the largest first."""
        totals_s: dict[str, float] = defaultdict(float)
        for each in self.to_engine().stretches:
            words = f"{each.delivery} from {each.factor:g}×" if each.factor else str(each.delivery)
            totals_s[words] += each.duration_s
        shares = ((words, each_s / sum(totals_s.values())) for words, each_s in totals_s.items())
        return sorted(shares, key=lambda each: -each[1])


class RecoveryPart(InStudy):
    """A share of a long recovery, so that several workers can take it on together."""

    study_path = f"recovery__{Recovery.study_path}"
    created_with_parent = True

    recovery = models.ForeignKey(Recovery, models.PROTECT, related_name="parts")
    job = models.OneToOneField(Job, models.PROTECT, related_name="recovery_part")
    number = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return f"Part {self.number + 1} of recovery {self.recovery_id}"
