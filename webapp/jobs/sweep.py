"""Recovers jobs whose worker died or whose wake-up was lost. Every worker does this in turn."""

import logging
from datetime import timedelta

from django.db import DatabaseError, connection
from django.utils import timezone

from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.jobs.execution import HEARTBEAT_INTERVAL_S, shutting_down
from webapp.jobs.models import Job, JobStatus
from webapp.jobs.services import job_requeue, wake_worker

SWEEP_INTERVAL_S = 5.0
WORKER_LOST_AFTER = timedelta(seconds=6 * HEARTBEAT_INTERVAL_S)
WAKE_AGAIN_AFTER = timedelta(seconds=60)
MOST_WORKERS_LOST = 3
# Waking only the head of a long queue keeps repeats from piling up in the broker.
_MOST_WOKEN = 20

logger = logging.getLogger(__name__)


def sweep(wake_after: timedelta = WAKE_AGAIN_AFTER) -> None:
    now = timezone.now()
    silent = Job.objects.filter(status=JobStatus.RUNNING, heartbeat_at__lt=now - WORKER_LOST_AFTER)
    if silent.exists():
        with write_transaction(), because("Its worker stopped answering."):
            for job in silent:
                _recover(job)
    for job in Job.objects.filter(status=JobStatus.QUEUED).order_by("pk")[:_MOST_WOKEN]:
        if job.woken_at < now - wake_after:
            wake_worker(job)


def _recover(job: Job) -> None:
    workers_lost = job.workers_lost + 1
    if workers_lost < MOST_WORKERS_LOST:
        job_requeue(job, workers_lost=workers_lost)
        return
    job.store(
        status=JobStatus.FAILED,
        error=f"Its worker died {workers_lost} times while running it, perhaps for lack of memory.",
        workers_lost=workers_lost,
        lease=None,
        finished_at=timezone.now(),
    )


def sweep_until_shutdown() -> None:
    wake_after = timedelta(0)  # the last worker may have taken wake-ups with it
    while not shutting_down.is_set():
        try:
            sweep(wake_after)
            wake_after = WAKE_AGAIN_AFTER
        except DatabaseError:
            logger.exception("The sweep could not reach the database.")
        finally:
            connection.close()
        shutting_down.wait(SWEEP_INTERVAL_S)
