"""What an MWT session does with its recordings."""

from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from webapp.accounts.models import User
from webapp.analysis.annotations import imported_sets
from webapp.analysis.models import Event
from webapp.analysis.services import run_start, runs_newest_first
from webapp.jobs.services import job_cancel
from webapp.mwt.models import Trial
from webapp.recordings.models import Recording
from webapp.studies.models import Session

SCORER = "microsleep"


def counted_trials(session: Session) -> QuerySet[Trial]:
    return session.mwt_trials.filter(is_set_aside=False)


def next_trial_number(session: Session) -> int:
    taken = set(counted_trials(session).values_list("number", flat=True))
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


def trial_save(trial: Trial, **fields: Any) -> Trial:
    """A person who saves a trial's times has checked them."""
    if "lights_out_s" in fields:
        fields["needs_recheck"] = False
    return trial.store(**fields)


def recording_adopt(recording: Recording, user: User, *, was_confirmed: bool) -> None:
    """Make a newly confirmed recording the next trial, and score it unless that is done."""
    session, trials = recording.session, list(recording.mwt_trials.all())
    for trial in trials:
        _reinstate(trial)
    if not (trials or was_confirmed):
        Trial(session=session, recording=recording).store(number=next_trial_number(session))
    last = runs_newest_first(recording, SCORER).first()
    if last is None or last.job.can_retry or last.is_outdated:
        parameters = last.parameters if last else None
        run_start(recording=recording, kind=SCORER, user=user, parameters=parameters)


def _reinstate(trial: Trial) -> None:
    """It keeps its number unless another trial has taken that meanwhile."""
    is_taken = (
        counted_trials(trial.session).exclude(pk=trial.pk).filter(number=trial.number).exists()
    )
    number = next_trial_number(trial.session) if is_taken else trial.number
    try:
        trial.store(number=number, is_set_aside=False)
    except ValidationError as misfit:
        message = f"First change trial {trial.number}. {misfit.messages[0]}"
        raise ValidationError(message) from misfit


def recording_retimed(recording: Recording) -> None:
    """Only a person knows whether a time was read off a clock or off the traces."""
    for trial in recording.mwt_trials.exclude(lights_out_s=None, lights_on_s=None):
        trial.needs_recheck = True
        trial.save(update_fields=["needs_recheck"])


def recording_follow(recording: Recording) -> None:
    """Bring a moved recording's trials along, with their times and notes."""
    for trial in recording.mwt_trials.all():
        trial.store(session=recording.session, number=next_trial_number(recording.session))


def recording_release(recording: Recording) -> None:
    for trial in recording.mwt_trials.all():
        trial.store(is_set_aside=True)
    for run in runs_newest_first(recording, SCORER):
        if run.job.is_active:
            job_cancel(run.job)
