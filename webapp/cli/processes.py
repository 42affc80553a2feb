"""The web server and the worker, each run in the current process."""

import logging
import os
import shutil
import signal
import socket
import tempfile
import threading
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any


def run_web_server(socket_descriptor: int) -> None:
    from django.core.wsgi import get_wsgi_application
    from django.db import connection
    from django.urls import get_resolver
    from gunicorn.app.base import BaseApplication

    from webapp.config.logs import DiscreetFormatter
    from webapp.imports.tidying import keep_cache_tidy

    def when_ready(_: object) -> None:
        for handler in logging.getLogger("gunicorn.error").handlers:
            handler.setFormatter(
                DiscreetFormatter("%(asctime)s %(levelname)s %(name)s: %(message)s")
            )

    # The processes count requests in mapped files. In memory, a full disk cannot crash them.
    memory = Path("/dev/shm")  # noqa: S108 (a private folder is made in it)
    counts = tempfile.mkdtemp(prefix="auricle-", dir=memory if os.access(memory, os.W_OK) else None)
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = counts
    options = {
        "bind": f"fd://{socket_descriptor}",
        "workers": min(os.cpu_count() or 1, 4),
        "worker_class": "gthread",
        "threads": 8,
        "preload_app": True,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
        "worker_tmp_dir": counts,
        "when_ready": when_ready,
        "post_worker_init": lambda _: keep_cache_tidy(),
        "on_exit": lambda _: shutil.rmtree(counts, ignore_errors=True),
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            # Loaded once, before the fork, so that no first request waits for them.
            get_resolver().check()
            import_module("scipy.signal")
            connection.close()
            return get_wsgi_application()

    Server().run()


def run_worker(queues: list[str]) -> int:
    from celery.exceptions import SecurityWarning

    from webapp.config.celery import app
    from webapp.imports.tidying import keep_cache_tidy

    keep_cache_tidy()
    os.nice(5)  # pages and live alerts go first
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's checks would import every page's code
    # Its advice on running as root names a flag of the `celery` program, which is not used here.
    warnings.simplefilter("ignore", SecurityWarning)
    worker = app.Worker(
        hostname=f"auricle-{os.getpid()}@{socket.gethostname()}",
        queues=queues,
        quiet=True,
        loglevel="WARNING",
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def run_live_worker() -> int:
    from signal_engine.threads import one_blas_thread
    from webapp.live.worker import LiveWorker

    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with one_blas_thread():
        LiveWorker().run(stop)
    return 0
