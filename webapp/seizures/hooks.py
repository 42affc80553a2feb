"""What a monitoring session does with its recordings."""

from datetime import timedelta

from signal_engine.core.recording import Role
from signal_engine.seizures.detector import ROLES
from webapp.accounts.models import User
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.services import run_start, runs_cancel, runs_newest_first
from webapp.recordings.models import Recording


def recording_adopt(recording: Recording, user: User, *, was_confirmed: bool) -> None:
    """Search a confirmed recording for seizures, unless that is done."""
    last = runs_newest_first(recording, SEIZURE_DETECTOR).first()
    has_eeg = any(Role(each) in ROLES for each in recording.channel_roles())
    if has_eeg and (last is None or last.job.can_retry or last.is_outdated):
        parameters = last.parameters if last else None
        run_start(recording=recording, kind=SEIZURE_DETECTOR, user=user, parameters=parameters)


def recording_release(recording: Recording) -> None:
    runs_cancel(recording, SEIZURE_DETECTOR)


def nothing_to_follow(recording: Recording) -> None:
    """A session's figures are worked out afresh from its recordings each time."""


def diary_marks(recording: Recording) -> list[tuple[float, str]]:
    if (start := recording.start) is None:
        return []
    days = (start.date(), (start + timedelta(seconds=recording.duration_s)).date())
    entries = recording.session.subject.diary.filter(date__range=days)
    marks = (((x.moment - start).total_seconds(), f"Diary, ±{x.within_min} min") for x in entries)
    return [each for each in marks if 0 <= each[0] <= recording.duration_s]


def epoch_origin_s(recording: Recording) -> float:
    return 0.0
