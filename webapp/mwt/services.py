"""What an MWT session does with its recordings."""

from typing import Any

from django.core.exceptions import ValidationError

from webapp.accounts.models import User
from webapp.analysis.annotations import imported_sets
from webapp.analysis.model_registry import SLEEP_SCORER
from webapp.analysis.models import Event
from webapp.analysis.services import run_start, runs_newest_first
from webapp.audit.trail import write_transaction
from webapp.jobs.services import job_cancel
from webapp.mwt.following import trials_follow_log
from webapp.mwt.models import MwtProtocol, Trial
from webapp.mwt.selectors import counted_trials, next_trial_number
from webapp.recordings.models import Recording

_LONGEST_NOTES = 2000
_LOGGED = ("number", "recording", "lights_out_s", "lights_on_s")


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
    if any(fields.get(name, getattr(trial, name)) != getattr(trial, name) for name in _LOGGED):
        fields["follows_log"] = False
    return trial.store(**fields)


@write_transaction()
def trial_remove(trial: Trial) -> None:
    """The bedside log does not bring it back, unless its times there are corrected."""
    trial.delete()
    if trial.logged:
        trial.logged.store(is_left_out=True)


def recording_adopt(recording: Recording, user: User, *, was_confirmed: bool) -> None:
    """Make a newly confirmed recording the next trial, and score it unless that is done."""
    session, trials = recording.session, list(recording.mwt_trials.all())
    for trial in (each for each in trials if not each.follows_log):
        _reinstate(trial)
    if not (trials or was_confirmed):
        Trial(session=session, recording=recording).store(number=next_trial_number(session))
    trials_follow_log(session)
    last = runs_newest_first(recording, SLEEP_SCORER).first()
    if last is None or last.job.can_retry or last.is_outdated:
        score_by_protocol(recording, user)


def score_by_protocol(recording: Recording, user: User) -> None:
    """Other settings stay as they were in the last run."""
    last = runs_newest_first(recording, SLEEP_SCORER).first()
    longest_s = float(MwtProtocol.of_session(recording.session).longest_microsleep_s)
    parameters = (last.parameters if last else {}) | {"longest_microsleep_s": longest_s}
    parameters["shortest_microsleep_s"] = min(
        parameters.get("shortest_microsleep_s", 1.0), longest_s
    )
    run_start(recording=recording, kind=SLEEP_SCORER, user=user, parameters=parameters)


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
    trials_follow_log(recording.session)
    by_hand = recording.mwt_trials.filter(follows_log=False)
    for trial in by_hand.exclude(lights_out_s=None, lights_on_s=None):
        trial.needs_recheck = True
        trial.save(update_fields=["needs_recheck"])


def recording_follow(recording: Recording) -> None:
    """Bring a moved recording's trials along, but no times from the other session's log."""
    session, trials = recording.session, list(recording.mwt_trials.all())
    left = {trial.session for trial in trials}
    from_log = [trial for trial in trials if trial.follows_log]
    notes = "\n".join(trial.notes for trial in from_log if trial.notes)[:_LONGEST_NOTES]
    for trial in trials:
        if trial.follows_log:
            trial.delete()
        else:
            trial.store(session=session, number=next_trial_number(session), logged=None)
    if from_log and len(from_log) == len(trials):
        Trial(session=session, recording=recording, notes=notes).store(
            number=next_trial_number(session), is_set_aside=recording.confirmed_at is None
        )
    for each in (*left, session):
        trials_follow_log(each)


def recording_release(recording: Recording) -> None:
    for trial in recording.mwt_trials.all():
        trial.store(is_set_aside=True)
    trials_follow_log(recording.session)
    for run in runs_newest_first(recording, SLEEP_SCORER):
        if run.job.is_active:
            job_cancel(run.job)
