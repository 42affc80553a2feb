"""What a Celery worker loads."""

import threading
from typing import Any

from celery.signals import worker_ready, worker_shutting_down

from webapp.config.celery import app
from webapp.jobs.execution import execute, shutting_down
from webapp.jobs.services import EXECUTE_TASK
from webapp.jobs.sweep import sweep_until_shutdown


def _start_sweeping(**_: Any) -> None:
    threading.Thread(target=sweep_until_shutdown, name="sweep", daemon=True).start()


def _hand_back_the_job(**_: Any) -> None:
    shutting_down.set()


app.task(name=EXECUTE_TASK)(execute)
worker_ready.connect(_start_sweeping)
worker_shutting_down.connect(_hand_back_the_job)
