"""The Celery application, shared by the processes that send wake-ups and those that act on them."""

from celery import Celery
from django.conf import settings

app = Celery("auricle", include=["webapp.jobs.tasks"])
app.conf.update(
    **settings.BROKER,
    accept_content=["json"],
    task_default_queue="batch",
    task_ignore_result=True,
    # A lost wake-up is sent again by the sweep, so a request need not wait for the broker.
    task_publish_retry=False,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    # A worker does one job at a time in its main thread, and cannot answer the broker meanwhile.
    broker_heartbeat=0,
    worker_pool="solo",
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)
