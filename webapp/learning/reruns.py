"""Bringing a study's automatic results up to its active model."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

from signal_engine.microsleep.model import model_card
from webapp.accounts.models import User
from webapp.analysis.model_registry import SLEEP_SCORER, active_model
from webapp.analysis.models import Run, StudyModel
from webapp.analysis.services import run_start
from webapp.audit.trail import write_transaction
from webapp.jobs.models import JobStatus
from webapp.jobs.services import job_cancel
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

    @property
    def unfinished_behind(self) -> list[Run]:
        return [each for each in self.behind if each.job.is_active]


def backlog(study: Study, model: StudyModel | None) -> Backlog:
    """Against `model`, which is None for the default."""
    runs = Run.objects.filter(kind=SLEEP_SCORER, job__status__in=_COUNTED)
    newest = (
        runs.filter(~Exists(runs.filter(recording=OuterRef("recording"), pk__gt=OuterRef("pk"))))
        .filter(**{Run.study_path: study}, recording__set_aside_reason="")
        .exclude(recording__confirmed_at=None)
        .select_related("job")
        .order_by("recording")
    )
    found = Backlog([], [], [])
    for run in newest.exclude(pk__in=_done_with(model)):
        if run.job.is_active and run.study_model_id == (model and model.pk):
            found.waiting.append(run)
        else:
            (found.behind if _fits(model, run) else found.unfit).append(run)
    return found


def study_rerun(*, study: Study, user: User) -> list[Run]:
    """With each recording's last settings. Unfinished runs with another model are cancelled."""
    model, started = active_model(study), []
    for last in backlog(study, model).behind:
        with write_transaction():  # one at a time, so that others can write in between
            counted = last.recording.runs.filter(kind=SLEEP_SCORER, job__status__in=_COUNTED)
            if counted.order_by("pk").last() != last:
                continue
            last.job.refresh_from_db()
            if last.job.is_active:
                job_cancel(last.job)
            newest = counted.order_by("pk").last()
            is_done = newest and _done_with(model).filter(pk=newest.pk).exists()
            if not (
                newest
                and is_done
                and newest.parameters == last.parameters
                and not newest.is_outdated
            ):
                settings = {"kind": SLEEP_SCORER, "parameters": last.parameters}
                started.append(run_start(recording=last.recording, user=user, **settings))
    return started


def _done_with(model: StudyModel | None) -> QuerySet[Run]:
    done = Run.objects.filter(job__status=JobStatus.DONE, study_model=model)
    return done if model else done.filter(model__card_json__sha256=model_card().sha256)


def _fits(model: StudyModel | None, run: Run) -> bool:
    return model is None or not model.lacks(run.channel_roles)
