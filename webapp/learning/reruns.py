"""Bringing a study's automatic results up to its active model."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef

from signal_engine.microsleep.model import model_card
from webapp.accounts.models import User
from webapp.analysis.model_registry import SLEEP_SCORER, active_model
from webapp.analysis.models import Run, StudyModel
from webapp.analysis.services import run_start
from webapp.audit.trail import write_transaction
from webapp.jobs.models import JobStatus
from webapp.studies.models import Study

_COUNTED = (JobStatus.QUEUED, JobStatus.RUNNING, JobStatus.DONE)


@dataclass(frozen=True)
class Backlog:
    """Each recording's newest run: made with another model, or not yet finished.

    `unfit` are behind too, but their recordings lack a channel that the active model needs.
    """

    behind: list[Run]
    unfit: list[Run]
    waiting: list[Run]


def backlog(study: Study) -> Backlog:
    model = active_model(study)
    runs = Run.objects.filter(kind=SLEEP_SCORER, job__status__in=_COUNTED)
    newest = (
        runs.filter(~Exists(runs.filter(recording=OuterRef("recording"), pk__gt=OuterRef("pk"))))
        .filter(**{Run.study_path: study}, recording__set_aside_reason="")
        .exclude(recording__confirmed_at=None)
        .select_related("job")
        .order_by("recording")
    )
    default = {"model__card_json__sha256": model_card().sha256, "study_model": None}
    current = Run.objects.filter(**{"study_model": model} if model else default)
    found = Backlog([], [], [])
    for run in newest.exclude(pk__in=current.filter(job__status=JobStatus.DONE)):
        if run.job.is_active and run.study_model_id == (model and model.pk):
            found.waiting.append(run)
        else:
            (found.behind if _fits(model, run) else found.unfit).append(run)
    return found


def study_rerun(*, study: Study, user: User) -> list[Run]:
    """With each recording's last settings. Earlier runs and final scorings stay as they are."""
    started = []
    for last in backlog(study).behind:
        with write_transaction():  # one at a time, so that others can write in between
            later = last.recording.runs.filter(kind=SLEEP_SCORER, pk__gt=last.pk)
            if not later.filter(job__status__in=_COUNTED).exists():
                settings = {"kind": SLEEP_SCORER, "parameters": last.parameters}
                started.append(run_start(recording=last.recording, user=user, **settings))
    return started


def _fits(model: StudyModel | None, run: Run) -> bool:
    return model is None or set(model.needed_roles) <= set(run.channel_roles)
