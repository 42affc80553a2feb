from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from signal_engine.clinical import sleepiness
from signal_engine.clinical.mwt import MwtRules, SleepRule
from signal_engine.core.recording import Span
from webapp.common.formatting import duration
from webapp.recordings.models import Recording, of_same_signal
from webapp.studies.models import NO_IDENTITIES_HERE, InStudy, Session, Study

SLEEP_RULE_CHOICES = [
    (SleepRule.FIRST_EPOCH.value, "The first 30 s epoch with more than 15 s of sleep"),
    (
        SleepRule.SUSTAINED.value,
        "Sustained sleep: three epochs of sleep in a row, or one of N2, N3 or R",
    ),
    (SleepRule.ANY_SLEEP.value, "The first microsleep or sleep of any length"),
]
_LONGEST_LOGGED_TRIAL = timedelta(hours=4)


def _between(least: float, most: float) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(most)]


def _require_past(name: str, at: datetime | None) -> None:
    if at and not (at.year in Recording.START_YEARS and at < timezone.now() + timedelta(minutes=1)):
        raise ValidationError({name: "That is in the future, or before 1900."})


class MwtProtocol(InStudy):
    """One version of a study's protocol, which never changes. The defaults are the AASM's."""

    SETTINGS = (
        "name",
        "trial_count",
        "trial_length_min",
        "spacing_min",
        "is_tied_to_waking",
        "onset_rule",
        "termination_rule",
        "longest_microsleep_s",
    )

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="mwt_protocols")
    name = models.CharField(max_length=60, default="AASM 4 × 40 min")
    trial_count = models.PositiveSmallIntegerField("trials", default=4, validators=_between(1, 12))
    trial_length_min = models.PositiveSmallIntegerField(
        "trial length (min)", default=40, validators=_between(1, 120)
    )
    spacing_min = models.PositiveSmallIntegerField(
        "spacing (min)",
        default=120,
        null=True,
        blank=True,
        validators=_between(2, 720),
        help_text="From one lights-out to the next. Leave empty if it is free.",
    )
    is_tied_to_waking = models.BooleanField("first trial 1.5 to 3 h after waking", default=True)
    onset_rule = models.CharField(
        "sleep onset is",
        max_length=16,
        choices=SLEEP_RULE_CHOICES,
        default=SleepRule.FIRST_EPOCH.value,
    )
    termination_rule = models.CharField(
        "a trial ends early at",
        max_length=16,
        choices=SLEEP_RULE_CHOICES,
        default=SleepRule.SUSTAINED.value,
        blank=True,
        help_text="With none, every trial runs its full length.",
    )
    longest_microsleep_s = models.PositiveSmallIntegerField(
        "longest microsleep (s)",
        default=15,
        validators=_between(1, 60),
        help_text="The machine calls a longer episode sleep. The BERN criteria use 15 s.",
    )
    created_at = models.DateTimeField("saved", default=timezone.now)

    class Meta:
        verbose_name = "MWT protocol"

    def __str__(self) -> str:
        return self.name

    @property
    def rules(self) -> MwtRules:
        return MwtRules(
            self.trial_count, self.trial_length_min * 60, onset=SleepRule(self.onset_rule)
        )

    @classmethod
    def of_study(cls, study: Study) -> "MwtProtocol":
        """Unsaved, if the study has never set one."""
        return study.mwt_protocols.order_by("pk").last() or cls(study=study)

    @classmethod
    def of_session(cls, session: Session) -> "MwtProtocol":
        kept = cls.objects.filter(days__session=session).first()
        return kept or cls.of_study(session.owning_study)

    def clean(self) -> None:
        if self.spacing_min and self.spacing_min <= self.trial_length_min:
            raise ValidationError({"spacing_min": "It must be longer than a trial."})
        order = list(SleepRule)
        if self.termination_rule in order and self.onset_rule in order:
            ends, begins = (
                order.index(SleepRule(r)) for r in (self.termination_rule, self.onset_rule)
            )
            if ends < begins:
                raise ValidationError({"termination_rule": "Trials would end before sleep onset."})


class MwtDay(InStudy):
    """What is known of an MWT session besides its trials."""

    study_path = "session__subject__study"

    session = models.OneToOneField(Session, models.PROTECT, related_name="mwt_day")
    # Set when the study's protocol changes after the session has begun.
    protocol = models.ForeignKey(
        MwtProtocol, models.PROTECT, null=True, blank=True, related_name="days"
    )
    woke_at = models.TimeField("woke at", null=True, blank=True)
    epworth_items = models.JSONField("Epworth items", default=list, blank=True)
    epworth_total = models.PositiveSmallIntegerField(
        "Epworth total", null=True, blank=True, validators=_between(0, sleepiness.EPWORTH_MOST)
    )
    device_ahead_s = models.IntegerField(
        "device clock is ahead by (s)",
        default=0,
        validators=_between(-86_400, 86_400),
        help_text="Against the bedside page's clock; negative if it is behind.",
    )

    class Meta:
        verbose_name = "MWT day"

    def __str__(self) -> str:
        return f"Day of {self.session}"

    @classmethod
    def of_session(cls, session: Session) -> "MwtDay":
        """Unsaved, if nothing has been entered."""
        return cls.objects.filter(session=session).first() or cls(session_id=session.pk)

    def clean(self) -> None:
        if not (items := self.epworth_items):
            return
        count, scores = sleepiness.EPWORTH_ITEM_COUNT, range(sleepiness.EPWORTH_ITEM_MOST + 1)
        if len(items) != count or not all(item in scores for item in items):
            raise ValidationError({"epworth_items": f"Give all {count} items, each from 0 to 3."})
        if self.epworth_total not in (None, sum(items)):
            message = f"The items add up to {sum(items)}. Correct the total, or leave it empty."
            raise ValidationError({"epworth_total": message})
        self.epworth_total = sum(items)


class LoggedTrial(InStudy):
    """A trial as it was run at the bedside, by the server's clock. Its file may come later."""

    class Ending(models.TextChoices):
        SLEEP = "sleep", "Fell asleep"
        TIME = "time", "Time is up"
        STOPPED = "stopped", "Stopped early"

    CHECKLIST = {
        "recording": "The recording is running, and the electrodes are checked",
        "room": "The room is dim, quiet and comfortable",
        "position": "The subject is seated, with back and head supported",
        "toilet": "The toilet was offered",
        "stimulants": "No caffeine, nicotine, exercise or screens just before",
        "instruction": "The subject was told to stay awake, without moving about or singing",
    }

    study_path = "session__subject__study"

    session = models.ForeignKey(Session, models.PROTECT, related_name="mwt_log")
    number = models.PositiveSmallIntegerField(validators=_between(1, 99))
    checked = models.JSONField(default=list, blank=True)
    karolinska = models.PositiveSmallIntegerField(
        "Karolinska score",
        null=True,
        blank=True,
        choices=[(score, str(score)) for score in sleepiness.KAROLINSKA_SCORES],
    )
    lights_out_at = models.DateTimeField("lights-out", null=True, blank=True)
    lights_on_at = models.DateTimeField("lights-on", null=True, blank=True)
    ending = models.CharField(max_length=10, choices=Ending, blank=True)
    is_calibrated_untimed = models.BooleanField(
        "the bio-calibration was done, though its steps were not timed", default=False
    )
    is_left_out = models.BooleanField("left out", default=False, help_text="Its trial was removed.")
    void_reason = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["session", "number"],
                condition=models.Q(void_reason=""),
                name="one_logged_trial_per_number",
                violation_error_message="The log already has a trial with this number.",
            )
        ]

    def __str__(self) -> str:
        return f"Bedside trial {self.number} of {self.session}"

    @property
    def length_s(self) -> float | None:
        if self.lights_out_at is None or self.lights_on_at is None:
            return None
        return (self.lights_on_at - self.lights_out_at).total_seconds()

    def clean(self) -> None:
        if self.session.protocol != "mwt":
            raise ValidationError({"session": "This session is not an MWT."})
        for name in ("lights_out_at", "lights_on_at"):
            _require_past(name, getattr(self, name))
        if self.lights_on_at and not (
            self.lights_out_at and self.lights_out_at < self.lights_on_at
        ):
            raise ValidationError({"lights_on_at": "Lights-on must follow lights-out."})
        if (self.length_s or 0) > _LONGEST_LOGGED_TRIAL.total_seconds():
            raise ValidationError({"lights_on_at": "That is over 4 h after lights-out."})
        if bool(self.ending) != bool(self.lights_on_at):
            raise ValidationError({"ending": "Give both lights-on and why, or neither."})


class LoggedMark(InStudy):
    """A step of the bio-calibration, or a note, with when it was entered."""

    class Step(models.TextChoices):
        EYES_OPEN = "eyes_open", "Eyes open"
        EYES_CLOSED = "eyes_closed", "Eyes closed"
        LOOK_SIDEWAYS = "look_sideways", "Look left and right"
        LOOK_UP_DOWN = "look_up_down", "Look up and down"
        BLINK = "blink", "Blink"
        CLENCH = "clench", "Clench teeth"

    study_path = f"trial__{LoggedTrial.study_path}"

    trial = models.ForeignKey(LoggedTrial, models.PROTECT, related_name="marks")
    at = models.DateTimeField(default=timezone.now)
    step = models.CharField(max_length=16, choices=Step, blank=True)
    note = models.CharField(max_length=300, blank=True, help_text=NO_IDENTITIES_HERE)

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return f"Mark in bedside trial {self.trial.number} of {self.trial.session}"

    @property
    def words(self) -> str:
        return self.get_step_display() if self.step else self.note

    def clean(self) -> None:
        if bool(self.step) == bool(self.note):
            raise ValidationError("Give either a step of the bio-calibration or a note.")
        _require_past("at", self.at)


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
    is_set_aside = models.BooleanField(
        "set aside", default=False, help_text="With its recording, or by the bedside log."
    )
    logged = models.OneToOneField(
        LoggedTrial, models.PROTECT, null=True, blank=True, related_name="+"
    )
    follows_log = models.BooleanField(
        "follows the bedside log", default=False, help_text="Until someone enters other times."
    )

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
        return Span(onset_s, min(end_s - onset_s, self.protocol.rules.trial_length_s))

    @cached_property
    def protocol(self) -> MwtProtocol:
        return MwtProtocol.of_session(self.session)

    @property
    def lights_out_time(self) -> datetime | None:
        """By the device's clock, if the recording has one."""
        start = self.recording.start
        return start + timedelta(seconds=self.window.onset_s) if start else None

    def clean(self) -> None:
        if self.session.protocol != "mwt":
            raise ValidationError({"session": "This session is not an MWT."})
        is_usable = self.is_set_aside or self.recording.confirmed_at is not None
        if self.recording.session_id != self.session_id or not is_usable:
            raise ValidationError({"recording": "Choose a confirmed recording of this session."})
        if self.is_set_aside:  # its times are checked when it comes back
            return
        self._check_times()
        same = of_same_signal([self.recording.source_sha256], "recording__")
        for other in self.session.mwt_trials.filter(same, is_set_aside=False).exclude(pk=self.pk):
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
