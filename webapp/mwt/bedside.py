"""What a technologist does at the bedside. Pressing a button twice does nothing more."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from webapp.audit.trail import write_transaction
from webapp.common.formatting import duration
from webapp.mwt.following import trials_follow_log
from webapp.mwt.models import LoggedMark, LoggedTrial, MwtDay, MwtProtocol
from webapp.mwt.selectors import logged_trials
from webapp.studies.models import Session

_PLACING_FIELDS = ("lights_out_at", "lights_on_at", "void_reason")


@dataclass(frozen=True)
class Turn:
    """The trial that is running or comes next, which is unsaved until something is entered."""

    trial: LoggedTrial
    due_at: datetime | None
    is_extra: bool


def current_turn(session: Session, protocol: MwtProtocol) -> Turn:
    log = list(logged_trials(session))
    done = {each.number: each for each in log if each.lights_on_at}
    running = (each.number for each in log if each.lights_out_at and not each.lights_on_at)
    number = next(running, min(set(range(1, len(done) + 2)) - set(done)))
    last_at = max(
        (each.lights_out_at for each in done.values() if each.lights_out_at), default=None
    )
    spacing = protocol.spacing_min and timedelta(minutes=protocol.spacing_min)
    due_at = last_at + spacing if last_at and spacing else None
    return Turn(logged_trial(session, number), due_at, number > protocol.trial_count)


def logged_trial(session: Session, number: int) -> LoggedTrial:
    """Unsaved if it is new."""
    found = logged_trials(session).filter(number=number).first()
    return found or LoggedTrial(session=session, number=number)


@write_transaction()
def log_save(logged: LoggedTrial, **fields: Any) -> LoggedTrial:
    before = [getattr(logged, name) for name in _PLACING_FIELDS]
    logged.store(**fields)
    if before != [getattr(logged, name) for name in _PLACING_FIELDS]:
        trials_follow_log(logged.store(is_left_out=False).session)
    return logged


def mark_add(logged: LoggedTrial, **fields: Any) -> LoggedMark:
    trial = logged if logged.pk else logged.store()
    return LoggedMark(trial=trial, at=timezone.now()).store(**fields)


def lights_out(logged: LoggedTrial) -> None:
    if logged.lights_out_at:
        return
    others = logged_trials(logged.session).exclude(lights_out_at=None)
    if running := others.filter(lights_on_at=None).first():
        raise ValidationError(f"Trial {running.number} is still running.")
    log_save(logged, lights_out_at=timezone.now())


def lights_on(logged: LoggedTrial, ending: str) -> None:
    if logged.lights_on_at:
        return
    now, full_s = timezone.now(), MwtProtocol.of_session(logged.session).rules.trial_length_s
    left_s = full_s - (now - (logged.lights_out_at or now)).total_seconds()
    # A trial without sleep that is even seconds short has no latency.
    if ending == LoggedTrial.Ending.TIME and left_s > 0:
        raise ValidationError(f"Time is not up for another {duration(ceil(left_s))}.")
    log_save(logged, lights_on_at=now, ending=ending)


@write_transaction()
def day_save(session: Session, **fields: Any) -> MwtDay:
    day = MwtDay.of_session(session)
    ahead_before_s = day.device_ahead_s
    if fields.get("epworth_items"):
        fields.setdefault("epworth_total", None)
    if day.store(**fields).device_ahead_s != ahead_before_s:
        trials_follow_log(session)
    return day
