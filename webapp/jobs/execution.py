"""How a worker runs a job so that it ends exactly once, however often it is delivered."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.jobs.models import Job, JobStatus
from webapp.jobs.services import job_requeue

Handler = Callable[[Job, Progress], Callable[[], object] | None]
"""Does the slow work, writing no rows. What it returns saves them as the job is marked done."""

HANDLERS = {
    "prepare_recording": "webapp.recordings.stores.prepare_recording",
    "recovery_part": "webapp.recordings.recovery.recover_part",
    "read_upload": "webapp.imports.uploads.read_in_background",
    "save_stream": "webapp.devices.closing.save_stream",
    "analysis_run": "webapp.analysis.execution.execute_run",
    "training": "webapp.learning.execution.execute_training",
    "profile_trial": "webapp.pros.trials.execute_trial",
    "pattern_training": "webapp.pros.trainings.execute_training",
    "export": "webapp.exports.services.execute_export",
}
HEARTBEAT_INTERVAL_S: float = settings.WORKER_LOST_S / 6
PROGRESS_INTERVAL_S = 0.3

shutting_down = threading.Event()
logger = logging.getLogger(__name__)


class _Abandoned(BaseException):
    """Unwinds a handler whose job was cancelled or taken away, or whose worker is stopping."""


def execute(job_id: int) -> None:
    if shutting_down.is_set() or (job := _claim(job_id)) is None:
        return
    try:
        handler: Handler = import_string(HANDLERS[job.kind])
        with _heartbeat(job):
            save = handler(job, _progress_reporter(job))
            _finish(job, JobStatus.DONE, save=save)
    except _Abandoned:
        with write_transaction(), because("The worker was stopped."):
            if _held(job).exists():
                job_requeue(job, workers_lost=job.workers_lost)
    except InputError as refusal:
        _finish(job, JobStatus.FAILED, error=str(refusal))
    except (OperationalError, InterfaceError):
        # No fault of the job's. Its heartbeat has stopped, so the sweep will queue it again.
        logger.exception("Job %s lost the database.", job.pk)
        connection.close()
    except Exception as error:
        logger.exception("Job %s failed.", job.pk)
        _finish(job, JobStatus.FAILED, error=_explain(error, job))


@write_transaction()
def _claim(job_id: int) -> Job | None:
    job = Job.objects.filter(pk=job_id, status=JobStatus.QUEUED).first()
    now = timezone.now()
    return job and job.store(
        status=JobStatus.RUNNING, lease=uuid.uuid4(), started_at=now, heartbeat_at=now
    )


def _held(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, status=JobStatus.RUNNING, lease=job.lease)


@write_transaction()
def _finish(
    job: Job, status: JobStatus, *, error: str = "", save: Callable[[], object] | None = None
) -> None:
    if (held := _held(job).first()) is None:
        return
    if save:
        save()
    progress = 1 if status is JobStatus.DONE else held.progress
    held.store(
        status=status, error=error, progress=progress, lease=None, finished_at=timezone.now()
    )


def _explain(error: Exception, job: Job) -> str:
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Free some, then retry."
    if isinstance(error, OSError) and error.strerror:
        return f"The server could not read or write its files: {error.strerror}."
    return (
        f"An unexpected error stopped it ({type(error).__name__}). "
        f"The worker's log has the details under job {job.pk}."
    )


def _progress_reporter(job: Job) -> Progress:
    next_report = 0.0

    def report(share: float) -> None:
        nonlocal next_report
        if shutting_down.is_set():
            raise _Abandoned
        if time.monotonic() >= next_report:
            next_report = time.monotonic() + PROGRESS_INTERVAL_S
            if not _held(job).update(progress=share):
                raise _Abandoned

    return report


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    """Show that the worker is alive even through a long step that reports no progress."""
    ended = threading.Event()
    held = _held(job)

    def beat() -> None:
        while not ended.wait(HEARTBEAT_INTERVAL_S):
            try:
                held.update(heartbeat_at=timezone.now())
            except DatabaseError:
                logger.exception("Job %s could not record its heartbeat.", job.pk)
            finally:
                connection.close()

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
