"""What an MWT session does with its recordings."""

from itertools import count

from django.core.exceptions import ValidationError

from webapp.accounts.models import User
from webapp.analysis.annotations import imported_sets
from webapp.analysis.models import Event
from webapp.analysis.services import run_start, runs_newest_first
from webapp.jobs.services import job_cancel
from webapp.mwt.models import Trial
from webapp.recordings.models import Recording
from webapp.studies.models import Session

SCORER = "microsleep"


def next_trial_number(session: Session) -> int:
    taken = set(session.mwt_trials.values_list("number", flat=True))
    return next(number for number in count(1) if number not in taken)


def noted_lights_out_s(recording: Recording) -> float | None:
    """When the imported annotations say the lights went out, if they say so just once."""
    notes = Event.objects.filter(
        annotation_set__in=imported_sets(recording),
        label__iregex=r"^lights?[ _-]?(off|out)(@@.*)?$",
        onset_s__range=(0, recording.duration_s),
    )
    onsets_s = {round(note.onset_s): note.onset_s for note in notes}
    return onsets_s.popitem()[1] if len(onsets_s) == 1 else None


def recording_adopt(recording: Recording, user: User) -> None:
    """Make a confirmed recording the next trial, and score it unless that is already done."""
    session = recording.session
    for trial in recording.mwt_trials.all():
        _check_still_fits(trial)
    if not recording.mwt_trials.exists():
        Trial(session=session, recording=recording).store(number=next_trial_number(session))
    last = runs_newest_first(recording, SCORER).first()
    if last is None or last.job.can_retry or last.is_outdated:
        parameters = last.parameters if last else None
        run_start(recording=recording, kind=SCORER, user=user, parameters=parameters)


def _check_still_fits(trial: Trial) -> None:
    try:
        trial.clean()
    except ValidationError as misfit:
        raise ValidationError(
            f"First change trial {trial.number}. {misfit.messages[0]}"
        ) from misfit


def recording_follow(recording: Recording) -> None:
    """Bring a moved recording's trials along, with their times and notes."""
    for trial in recording.mwt_trials.all():
        trial.store(session=recording.session, number=next_trial_number(recording.session))


def recording_release(recording: Recording) -> None:
    for trial in recording.mwt_trials.all():
        trial.delete()
    for run in runs_newest_first(recording, SCORER):
        if run.job.is_active:
            job_cancel(run.job)
