"""What a Celery worker loads."""

import threading
from typing import Any

from celery.signals import worker_ready, worker_shutting_down

from webapp.config.celery import app
from webapp.jobs.execution import execute, shutting_down
from webapp.jobs.models import BATCH, TRAINING, waiting_in
from webapp.jobs.services import EXECUTE_TASK
from webapp.jobs.sweep import sweep_until_shutdown


def _start_sweeping(**_: Any) -> None:
    threading.Thread(target=sweep_until_shutdown, name="sweep", daemon=True).start()


def _hand_back_the_job(**_: Any) -> None:
    shutting_down.set()


def wake(job_id: int) -> None:
    """A worker that serves both queues starts no training while other work waits."""
    is_training = waiting_in(TRAINING).filter(pk=job_id).exists()
    while is_training and BATCH in app.amqp.queues.consume_from and not shutting_down.is_set():
        if (other := waiting_in(BATCH).first()) is None:
            break
        execute(other.pk)
    execute(job_id)


app.task(name=EXECUTE_TASK)(wake)
worker_ready.connect(_start_sweeping)
worker_shutting_down.connect(_hand_back_the_job)
