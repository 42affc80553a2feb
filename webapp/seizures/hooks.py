"""What a monitoring session does with its recordings."""

from datetime import timedelta

from webapp.accounts.models import User
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.services import run_unless_done, runs_cancel
from webapp.recordings.models import Recording


def recording_adopt(recording: Recording, user: User, *, was_confirmed: bool) -> None:
    """Search a confirmed recording for seizures, unless that is done."""
    run_unless_done(recording, SEIZURE_DETECTOR, user)


def recording_release(recording: Recording) -> None:
    runs_cancel(recording, SEIZURE_DETECTOR)


def diary_marks(recording: Recording) -> list[tuple[float, str]]:
    if (start := recording.start) is None:
        return []
    days = (start.date(), (start + timedelta(seconds=recording.duration_s)).date())
    entries = recording.session.subject.diary.filter(date__range=days)
    marks = (((x.moment - start).total_seconds(), f"Diary, ±{x.within_min} min") for x in entries)
    return [each for each in marks if 0 <= each[0] <= recording.duration_s]
