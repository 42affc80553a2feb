"""What an MWT session does with its recordings."""

from itertools import count

from webapp.accounts.models import User
from webapp.analysis.services import run_start, runs_newest_first
from webapp.jobs.services import job_cancel
from webapp.mwt.models import Trial
from webapp.recordings.models import Recording
from webapp.studies.models import Session

SCORER = "microsleep"


def next_trial_number(session: Session) -> int:
    taken = set(session.mwt_trials.values_list("number", flat=True))
    return next(number for number in count(1) if number not in taken)


def recording_adopt(recording: Recording, user: User) -> None:
    """Make a confirmed recording the next trial, and score it unless these roles already were."""
    session = recording.session
    if not recording.mwt_trials.exists():
        Trial(session=session, recording=recording).store(number=next_trial_number(session))
    last = runs_newest_first(recording, SCORER).first()
    if last is None or last.job.can_retry or last.channel_roles != recording.channel_roles():
        parameters = last.parameters if last else None
        run_start(recording=recording, kind=SCORER, user=user, parameters=parameters)


def recording_release(recording: Recording) -> None:
    for trial in recording.mwt_trials.all():
        trial.delete()
    for run in runs_newest_first(recording, SCORER):
        if run.job.is_active:
            job_cancel(run.job)
