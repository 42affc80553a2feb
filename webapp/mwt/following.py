"""Finds the bedside log's trials in the recordings: a file each, or one file for the day."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError

from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.mwt.models import LoggedTrial, MwtDay, Trial
from webapp.mwt.selectors import counted_trials, next_trial_number
from webapp.recordings.models import Recording
from webapp.studies.models import Session

_DAY_S = 24 * 3600


@dataclass(frozen=True)
class Place:
    logged: LoggedTrial
    recording: Recording
    lights_out_s: float

    @property
    def recorded_s(self) -> float:
        """How much of the trial the recording holds."""
        return min(self.logged.length_s or _DAY_S, self.recording.duration_s - self.lights_out_s)

    @property
    def fields(self) -> dict[str, Any]:
        end_s = min(round(self.lights_out_s + self.recorded_s, 3), self.recording.duration_s)
        return {
            "number": self.logged.number,
            "recording": self.recording,
            "lights_out_s": self.lights_out_s,
            "lights_on_s": end_s if self.logged.length_s else None,
        }


def offset_in(recording: Recording, at: datetime | None, day: MwtDay) -> float | None:
    """How far into the recording the bedside clock showed `at`; None if that is outside it."""
    if recording.start is None or at is None:
        return None
    local = at.astimezone(ZoneInfo(recording.owning_study.time_zone)).replace(tzinfo=None)
    offset_s = (local - recording.start).total_seconds() + day.device_ahead_s
    if abs(offset_s) > 2 * _DAY_S > 2 * recording.duration_s:
        offset_s %= _DAY_S  # a date that was never set, or was anonymised, leaves the time of day
    return round(offset_s, 3) if 0 <= offset_s < recording.duration_s else None


@write_transaction()
def trials_follow_log(session: Session) -> None:
    """Bring the trials in line with the log, but not those with times entered by hand.

    One that is struck, lies in no recording or would overlap another is set aside, with its notes.
    """
    day = MwtDay.of_session(session)
    recordings = session.recordings.filter(derived_from=None).exclude(confirmed_at=None)
    found = [
        Place(logged, recording, offset_s)
        for logged in session.mwt_log.all()
        for recording in recordings
        if (offset_s := offset_in(recording, logged.lights_out_at, day)) is not None
    ]
    wanted = (each for each in found if not (each.logged.void_reason or each.logged.is_left_out))
    places = {each.logged.pk: each for each in sorted(wanted, key=lambda each: each.recorded_s)}
    with because("It follows the bedside log."):
        # All make way first, or one could not move to where another is about to leave.
        for trial in counted_trials(session).filter(follows_log=True):
            place = places.get(trial.logged_id or 0)
            if not place or any(getattr(trial, k) != value for k, value in place.fields.items()):
                trial.store(is_set_aside=True)
        for place in sorted(places.values(), key=lambda each: each.logged.number):
            with suppress(ValidationError), write_transaction():
                _place(place)
        # The log accounts for these files, so the trial that each was given at first is not one.
        holders = [each.recording for each in found]
        for trial in counted_trials(session).filter(recording__in=holders, lights_out_s=None):
            if not trial.notes:
                trial.delete()


def _place(place: Place) -> None:
    logged, counted = place.logged, counted_trials(place.logged.session)
    trial = Trial.objects.filter(logged=logged).first()
    namesake = counted.filter(number=logged.number).first()
    if (trial and not (trial.follows_log and trial.is_set_aside)) or (
        namesake and namesake.lights_out_s is not None
    ):
        return
    untimed = counted.filter(recording=place.recording, lights_out_s=None).first()
    if trial and untimed:
        trial.store(notes="\n".join(filter(None, (trial.notes, untimed.notes))))
        untimed.delete()
    trial = trial or untimed or Trial(session=logged.session)
    # It had its number only from the order of uploading.
    if namesake := counted.filter(number=logged.number).exclude(pk=trial.pk).first():
        namesake.store(number=next_trial_number(logged.session))
    trial.store(
        **place.fields, logged=logged, follows_log=True, is_set_aside=False, needs_recheck=False
    )
