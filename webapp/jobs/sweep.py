"""Recovers jobs whose worker died or whose wake-up was lost. Every worker does this in turn."""

import logging
import time
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.jobs.execution import HEARTBEAT_INTERVAL_S, shutting_down
from webapp.jobs.models import BATCH, TRAINING, Job, JobStatus, waiting_in
from webapp.jobs.services import job_requeue, wake_worker

SWEEP_INTERVAL_S = min(HEARTBEAT_INTERVAL_S, 5)
WORKER_LOST_AFTER = timedelta(seconds=settings.WORKER_LOST_S)
WAKE_AGAIN_AFTER = 2 * WORKER_LOST_AFTER
MOST_WORKERS_LOST = 3
# Waking only the head of a long queue keeps repeats from piling up in the broker.
_MOST_WOKEN = 20
_COUNT_EVERY_S = 3600

logger = logging.getLogger(__name__)


def sweep(wake_after: timedelta = WAKE_AGAIN_AFTER) -> None:
    now = timezone.now()
    silent = Job.objects.filter(status=JobStatus.RUNNING, heartbeat_at__lt=now - WORKER_LOST_AFTER)
    if silent.exists():
        with write_transaction(), because("Its worker stopped answering."):
            for job in silent:
                _recover(job)
    for job in (x for queue in (BATCH, TRAINING) for x in waiting_in(queue)[:_MOST_WOKEN]):
        if job.woken_at < now - wake_after:
            wake_worker(job)


def _recover(job: Job) -> None:
    workers_lost = job.workers_lost + 1
    if workers_lost < MOST_WORKERS_LOST:
        job_requeue(job, workers_lost=workers_lost)
        return
    job.store(
        status=JobStatus.FAILED,
        error=(
            f"Its worker died or lost the database {workers_lost} times, perhaps for lack of "
            "memory."
        ),
        workers_lost=workers_lost,
        lease=None,
        finished_at=timezone.now(),
    )


def keep_statistics() -> None:
    """Without them SQLite picks slow plans in a large study. PostgreSQL keeps its own."""
    if connection.vendor == "sqlite":
        connection.cursor().execute("PRAGMA analysis_limit = 2000")
        connection.cursor().execute("ANALYZE")


def sweep_until_shutdown() -> None:
    wake_after = timedelta(0)  # the last worker may have taken wake-ups with it
    counted_at = time.monotonic() - _COUNT_EVERY_S + 60
    while not shutting_down.is_set():
        try:
            sweep(wake_after)
            if time.monotonic() - counted_at > _COUNT_EVERY_S:
                counted_at = time.monotonic()
                keep_statistics()
            wake_after = WAKE_AGAIN_AFTER
        except Error:
            logger.exception("The sweep could not reach the database.")
        finally:
            connection.close()
        shutting_down.wait(SWEEP_INTERVAL_S)
