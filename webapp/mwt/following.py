"""Finds the bedside log's trials in the recordings: a file each, or one file for the day."""

from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError

from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.mwt.models import LoggedTrial, MwtDay, Trial
from webapp.mwt.selectors import counted_trials, logged_trials, next_trial_number
from webapp.recordings.models import Recording
from webapp.studies.models import Session

_DAY_S = 24 * 3600


def offset_in(recording: Recording, at: datetime, day: MwtDay) -> float | None:
    """How far into the recording the bedside clock showed `at`; None if that is outside it."""
    if recording.start is None:
        return None
    local = at.astimezone(ZoneInfo(recording.owning_study.time_zone)).replace(tzinfo=None)
    offset_s = (local - recording.start).total_seconds() + day.device_ahead_s
    if abs(offset_s) > 2 * _DAY_S > 2 * recording.duration_s:
        offset_s %= _DAY_S  # a date that was never set, or was anonymised, leaves the time of day
    return round(offset_s, 3) if 0 <= offset_s < recording.duration_s else None


@write_transaction()
def trials_follow_log(
    session: Session, *, recording: Recording | None = None, number: int | None = None
) -> None:
    """Times that someone entered by hand stay as they are.

    Name the `recording` or `number` that changed, so that no other removed trial comes back.
    """
    day, log = MwtDay.of_session(session), logged_trials(session).exclude(lights_out_at=None)
    places = {
        logged.number: (logged, each, offset_s)
        for logged in log
        for each in session.recordings.exclude(confirmed_at=None).order_by("-pk")
        if logged.lights_out_at
        and (offset_s := offset_in(each, logged.lights_out_at, day)) is not None
    }
    with because("It follows the bedside log."):
        for trial in counted_trials(session).filter(follows_log=True):
            if trial.number not in places or places[trial.number][1] != trial.recording:
                _let_go(trial)
        for logged, holder, offset_s in places.values():
            if recording in (None, holder) and number in (None, logged.number):
                # One that would overlap another is left out, and the session's page says so.
                with suppress(ValidationError), write_transaction():
                    _place(logged, holder, offset_s)


def _let_go(trial: Trial) -> None:
    """A file's only trial stays, and asks for its times again."""
    if trial.recording.mwt_trials.count() > 1:
        trial.delete()
    else:
        trial.store(lights_out_s=None, lights_on_s=None, follows_log=False)


def _place(logged: LoggedTrial, recording: Recording, lights_out_s: float) -> None:
    session = logged.session
    namesake = counted_trials(session).filter(number=logged.number).first()
    if namesake and namesake.lights_out_s is not None and not namesake.follows_log:
        return
    untimed = counted_trials(session).filter(recording=recording, lights_out_s=None).first()
    trial = namesake if namesake and namesake.follows_log else untimed
    trial = trial or Trial(session=session, recording=recording)
    if namesake and namesake != trial:  # it had its number only from the order of uploading
        namesake.store(number=next_trial_number(session))
    end_s = lights_out_s + logged.length_s if logged.length_s else None
    trial.store(
        number=logged.number,
        lights_out_s=lights_out_s,
        lights_on_s=end_s and min(round(end_s, 3), recording.duration_s),
        follows_log=True,
        needs_recheck=False,
    )
