from django.db import models
from django.utils import timezone

from webapp.accounts.models import User
from webapp.devices.models import Stream
from webapp.studies.models import NO_IDENTITIES_HERE, InStudy


class LiveAlert(InStudy):
    """`onset_s` and `window_end_s` are by the device's clock. The window is what decided it."""

    class Kind(models.TextChoices):
        MICROSLEEP = "microsleep"
        TERMINATION = "termination", "End the trial"
        PATTERN = "pattern", "Seizure pattern"
        PRESSURE = "pressure", "Blood pressure"
        NO_READING = "no_reading", "No reading"
        CONTACT = "contact", "Poor contact"
        DEVICE = "device"
        SILENCE = "silence", "Data stopped"

    # These chime once, and nobody need acknowledge them.
    QUIET_KINDS = (Kind.MICROSLEEP, Kind.NO_READING)

    study_path = f"stream__{Stream.study_path}"

    stream = models.ForeignKey(Stream, models.PROTECT, related_name="alerts")
    kind = models.CharField(max_length=20, choices=Kind)
    key = models.CharField(max_length=60, help_text="The same event is raised only once.")
    message = models.CharField(max_length=400)
    onset_s = models.FloatField("onset (s)")
    window_end_s = models.FloatField("end of its window (s)")
    happened_at = models.DateTimeField("happened")
    raised_at = models.DateTimeField("raised", default=timezone.now)
    acknowledged_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+"
    )
    acknowledged_at = models.DateTimeField("acknowledged", null=True, blank=True)
    action = models.CharField(
        "what was done", max_length=300, blank=True, help_text=NO_IDENTITIES_HERE
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["stream", "kind", "key"], name="one_alert_per_event")
        ]
        indexes = [models.Index(fields=["acknowledged_at", "kind"])]

    def __str__(self) -> str:
        return f"Alert in stream {self.stream_id}"

    @property
    def is_open(self) -> bool:
        return self.acknowledged_at is None and self.kind not in self.QUIET_KINDS


class Following(models.Model):
    """Which worker follows an open stream, and what it has found. It can be worked out again, and
    goes when the stream closes."""

    stream = models.OneToOneField(
        Stream, models.PROTECT, primary_key=True, related_name="following"
    )
    worker = models.UUIDField()
    followed_at = models.DateTimeField(default=timezone.now)
    until_s = models.FloatField(default=0)
    findings = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Following of stream {self.stream_id}"
