"""Starting runs, and choosing the one whose results count."""

from collections.abc import Mapping
from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from signal_engine.core.recording import Role
from signal_engine.registry import get_analysis
from webapp.accounts.models import User
from webapp.analysis.model_registry import active_model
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
) -> Run:
    """`study_model` is None for the release's default."""
    analysis, study = get_analysis(kind), recording.owning_study
    recording.refresh_from_db()
    if recording.confirmed_at is None:
        raise ValidationError("Confirm the recording's channel roles before analysing it.")
    roles = recording.channel_roles()
    analysis.check_roles(map(Role, roles))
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
        parameters=analysis.complete_parameters(parameters or {}),
        input_sha256=recording.sha256,
        channel_roles=roles,
        channel_units=[channel.unit for channel in recording.channels.all()],
        time_scale=recording.time_scale,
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
