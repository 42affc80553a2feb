"""What people do to jobs."""

import logging
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.config.celery import app
from webapp.jobs.models import Job, JobStatus
from webapp.studies.models import Study

EXECUTE_TASK = "auricle.execute_job"

logger = logging.getLogger(__name__)


def job_enqueue(*, study: Study, kind: str, title: str, user: User) -> Job:
    job = Job(study=study, created_by=user).store(kind=kind, title=title)
    wake_worker(job)
    return job


@write_transaction()
def job_cancel(job: Job) -> Job:
    """Takes effect at once; a worker that is running the job notices and drops its work."""
    job.refresh_from_db()
    if not job.is_active:
        raise ValidationError(f"This cannot be cancelled: it is already {job.status}.")
    return job.store(status=JobStatus.CANCELLED, lease=None, finished_at=timezone.now())


@write_transaction()
def job_retry(job: Job) -> Job:
    job.refresh_from_db()
    if not job.can_retry:
        raise ValidationError(
            f"Only failed or cancelled work can be retried; this is {job.status}."
        )
    return job_requeue(job, workers_lost=0)


def job_requeue(job: Job, *, workers_lost: int) -> Job:
    job.store(
        status=JobStatus.QUEUED,
        workers_lost=workers_lost,
        progress=0,
        error="",
        lease=None,
        started_at=None,
        finished_at=None,
    )
    wake_worker(job)
    return job


def wake_worker(job: Job) -> None:
    Job.objects.filter(pk=job.pk).update(woken_at=timezone.now())
    transaction.on_commit(partial(_send_wake_up, job.pk, job.queue))


def _send_wake_up(job_id: int, queue: str) -> None:
    try:
        app.send_task(EXECUTE_TASK, args=[job_id], queue=queue)
    except Exception:  # each broker has its own errors, and the job is safe in its row
        logger.exception("The broker did not take job %s; the sweep will send it again.", job_id)
