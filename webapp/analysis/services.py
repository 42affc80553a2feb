"""Starting runs, and choosing the one whose results count."""

from collections.abc import Mapping
from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from signal_engine.core.recording import Role
from signal_engine.registry import ANALYSES, Analysis, get_analysis
from webapp.accounts.models import User
from webapp.analysis.model_registry import MOTION_REMOVER, active_model
from webapp.analysis.models import Run, StudyModel
from webapp.audit.trail import write_transaction
from webapp.jobs.models import JobStatus
from webapp.jobs.services import job_cancel, job_enqueue
from webapp.recordings.models import Recording


@write_transaction()
def run_start(
    *,
    recording: Recording,
    kind: str,
    user: User,
    parameters: Mapping[str, object] | None = None,
    study_model: StudyModel | Literal["active"] | None = "active",
    second_recording: Recording | None = None,
) -> Run:
    """`study_model` is None for the release's default."""
    analysis, study = get_analysis(kind), recording.owning_study
    recording.refresh_from_db()
    if recording.confirmed_at is None:
        raise ValidationError("Confirm the recording's channel roles before analysing it.")
    roles = recording.channel_roles()
    _check_inputs(analysis, recording, second_recording)
    analysis.check_roles(map(Role, roles))
    labels = (
        [x.name for x in each.channels.all()] if each else []
        for each in (recording, second_recording)
    )
    model = active_model(study, kind) if study_model == "active" else study_model
    if model and (model.study_id, model.kind) != (study.pk, kind):
        raise ValidationError({"study_model": "This model is for another study or analysis."})
    # A run that nobody chose a model for is queued, so that its failure is there to be seen.
    if model and study_model != "active" and (lacking := model.lacks(roles)):
        raise ValidationError({"study_model": f"It needs {lacking}, which this recording lacks."})
    title = f"{analysis.title} of recording {recording.pk}"
    job = job_enqueue(study=study, kind="analysis_run", title=title, user=user)
    return Run(recording=recording, job=job, study_model=model).store(
        kind=kind,
        parameters=analysis.complete_parameters(parameters or {}, *labels),
        second_recording=None if second_recording == recording else second_recording,
        second_time_scale=second_recording.time_scale if second_recording else None,
        input_sha256=recording.sha256,
        channel_roles=roles,
        channel_units=[channel.unit for channel in recording.channels.all()],
        time_scale=recording.time_scale,
    )


def _check_inputs(analysis: Analysis, recording: Recording, second: Recording | None) -> None:
    if analysis.kind == MOTION_REMOVER and recording.derived_from_id:
        raise ValidationError(
            f"This is cleaned already; its original is recording {recording.derived_from_id}."
        )
    if second and not analysis.second_parameter:
        raise ValidationError({"second_recording": f"{analysis.title} takes no second recording."})
    if second and not second_recordings(recording).filter(pk=second.pk).exists():
        raise ValidationError(
            {"second_recording": "Choose a confirmed recording of the same subject."}
        )


def analyses_for(recording: Recording) -> list[Analysis]:
    """Those that its channels allow, without the bench tests."""
    roles = list(map(Role, recording.channel_roles()))
    fitting = (each for each in ANALYSES.values() if each.fits(roles) and not each.is_bench_test)
    return [
        each for each in fitting if not (each.kind == MOTION_REMOVER and recording.derived_from_id)
    ]


def second_recordings(recording: Recording) -> QuerySet[Recording]:
    """Itself included."""
    own = Recording.objects.filter(session__subject=recording.session.subject_id)
    return own.exclude(confirmed_at=None).order_by("-pk")


def run_unless_done(recording: Recording, kind: str, user: User) -> None:
    """With the last run's parameters, and only if the recording has the channels for it."""
    last = runs_newest_first(recording, kind).first()
    is_wanted = last is None or last.job.can_retry or last.is_outdated
    if is_wanted and ANALYSES[kind].fits(map(Role, recording.channel_roles())):
        second = last.second_recording if last else None
        if second and not second_recordings(recording).filter(pk=second.pk).exists():
            last = second = None
        run_start(
            recording=recording,
            kind=kind,
            user=user,
            parameters=last.parameters if last else None,
            second_recording=second,
        )


def runs_cancel(recording: Recording, kind: str) -> None:
    for run in runs_newest_first(recording, kind):
        if run.job.is_active:
            job_cancel(run.job)


def runs_newest_first(recording: Recording, kind: str | None = None) -> QuerySet[Run]:
    runs = recording.runs.select_related("job", "model", "study_model").order_by("-pk")
    return runs.filter(kind=kind) if kind else runs


def usable_runs(recording: Recording, kind: str) -> QuerySet[Run]:
    """Those that are done, and whose times are on the recording's present time axis."""
    runs = runs_newest_first(recording, kind)
    return runs.filter(job__status=JobStatus.DONE, time_scale=recording.time_scale)


def current_run(recording: Recording, kind: str) -> Run | None:
    return usable_runs(recording, kind).first()
