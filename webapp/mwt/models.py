from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from signal_engine.clinical.mwt import AASM_RULES
from signal_engine.core.recording import Span
from webapp.common.formatting import duration
from webapp.recordings.models import Recording
from webapp.studies.models import NO_IDENTITIES_HERE, InStudy, Session


class Trial(InStudy):
    """One attempt to stay awake: a stretch of a recording, which may hold several."""

    study_path = "session__subject__study"

    session = models.ForeignKey(Session, models.PROTECT, related_name="mwt_trials")
    number = models.PositiveSmallIntegerField(
        validators=[MinValueValidator(1), MaxValueValidator(99)]
    )
    recording = models.ForeignKey(Recording, models.PROTECT, related_name="mwt_trials")
    lights_out_s = models.FloatField(
        "lights-out (s)",
        null=True,
        blank=True,
        help_text="From the start of the recording. Null if not entered; the start then stands in.",
    )
    lights_on_s = models.FloatField(
        "lights-on (s)",
        null=True,
        blank=True,
        help_text="From the start of the recording. Null if the trial ran to its end.",
    )
    notes = models.TextField(blank=True, max_length=2000, help_text=NO_IDENTITIES_HERE)
    needs_recheck = models.BooleanField(
        default=False,
        help_text="The recording's rate or start changed after the times were entered.",
    )
    is_set_aside = models.BooleanField("set aside", default=False, help_text="With its recording.")

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["session", "number"],
                condition=models.Q(is_set_aside=False),
                name="one_trial_per_number",
                violation_error_message="The session already has a trial with this number.",
            )
        ]

    def __str__(self) -> str:
        return f"Trial {self.number} of {self.session}"

    @property
    def window(self) -> Span:
        """The part of the recording that the figures come from."""
        onset_s = self.lights_out_s or 0.0
        end_s = self.recording.duration_s if self.lights_on_s is None else self.lights_on_s
        return Span(onset_s, min(end_s - onset_s, AASM_RULES.trial_length_s))

    @property
    def lights_out_time(self) -> datetime | None:
        """By the device's clock, if the recording has one."""
        start = self.recording.start
        return start + timedelta(seconds=self.window.onset_s) if start else None

    def clean(self) -> None:
        is_usable = self.is_set_aside or self.recording.confirmed_at is not None
        if self.recording.session_id != self.session_id or not is_usable:
            raise ValidationError({"recording": "Choose a confirmed recording of this session."})
        if self.is_set_aside:  # its times are checked when it comes back
            return
        self._check_times()
        for other in self.recording.mwt_trials.exclude(pk=self.pk):
            if other.window.overlap_s(self.window):
                raise ValidationError(
                    f"This overlaps trial {other.number} in the same recording. "
                    "Check both trials' lights-out and lights-on."
                )

    def _check_times(self) -> None:
        length_s, onset_s = self.recording.duration_s, self.lights_out_s or 0.0
        inside = f"inside the recording, which lasts {duration(length_s)}"
        if not 0 <= onset_s < length_s:
            raise ValidationError({"lights_out_s": f"Lights-out must be {inside}."})
        if self.lights_on_s is not None and not onset_s < self.lights_on_s <= length_s:
            raise ValidationError({"lights_on_s": f"Lights-on must follow lights-out, {inside}."})
