"""Keeps the web server and the workers running, and stops them together."""

import http.client
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from types import TracebackType
from typing import Self

from signal_engine.core.errors import InputError

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_READY_WITHIN_S = 120
_STOP_WITHIN_S = 10
_RESTART_PAUSE_S = 1
_BATCH, _LIVE = ["worker", "--queue", "batch"], ["worker", "--queue", "live"]


class _Child:
    def __init__(self, arguments: Sequence[str], descriptors: Sequence[int] = ()) -> None:
        self.name = "live worker" if "live" in arguments else arguments[0]
        self._arguments, self._descriptors = arguments, descriptors
        self.start()

    def start(self) -> None:
        # -P keeps a `migrations` or `webapp` folder in the working directory from being imported.
        # In a session of its own, the child hears of Ctrl-C once, from us.
        self.process = subprocess.Popen(  # noqa: S603 (this program, with fixed arguments)
            [sys.executable, "-P", "-m", "webapp.cli", *self._arguments, "--supervised"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=self._descriptors,
            start_new_session=True,
        )

    def reap(self, deadline: float) -> None:
        """Wait for it to end, then kill whatever is left of it and its own children."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(max(0, deadline - time.monotonic()))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()


class Supervisor:
    """Entering starts everything and waits until the site answers. Ctrl-C is a clean exit."""

    def __init__(self, listener: socket.socket, *, worker_count: int) -> None:
        self._listener, self._worker_count = listener, worker_count
        self._children: list[_Child] = []

    def __enter__(self) -> Self:
        for number in _STOP_SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, signal.default_int_handler)
        try:
            descriptor = self._listener.fileno()
            self._children.append(_Child(["web", "--socket", str(descriptor)], [descriptor]))
            for place in range(self._worker_count):  # so that trainings never hold up them all
                self._children.append(_Child(_BATCH + ["--queue", "training"] * (place == 0)))
            self._children.append(_Child(_LIVE))
            self._wait_until_ready()
        except BaseException:
            self._stop()
            raise
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        self._stop()
        with suppress(OSError):  # the terminal may be gone
            print("\nAuricle has stopped.", flush=True)
        return kind is KeyboardInterrupt

    def watch(self) -> None:
        """Restart whatever dies, until interrupted."""
        _keep_running(self._children)

    def _wait_until_ready(self) -> None:
        deadline = time.monotonic() + _READY_WITHIN_S
        while not self._is_answering():
            for child in self._children:
                if child.process.poll() is not None:
                    raise InputError(f"The {child.name} process did not start; see above.")
            if time.monotonic() > deadline:
                raise InputError(f"The web server did not answer within {_READY_WITHIN_S} s.")
            time.sleep(0.1)

    def _is_answering(self) -> bool:
        host, port = self._listener.getsockname()[:2]
        connection = http.client.HTTPConnection(host, port, timeout=2)
        try:
            connection.request("GET", "/accounts/login/", headers={"Host": "localhost"})
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()

    def _stop(self) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + _STOP_WITHIN_S
        for child in self._children:
            child.reap(deadline)


def _keep_running(children: Sequence[_Child]) -> None:
    while True:
        time.sleep(_RESTART_PAUSE_S)
        for child in children:
            if (status := child.process.poll()) is not None:
                with suppress(OSError):  # the log's disk may be full
                    print(f"The {child.name} process ended ({status}); restarting it.", flush=True)
                child.reap(deadline=0)
                child.start()


def keep_live_worker() -> None:
    """In a process of its own, so that no job can hold up an alert. It ends with this one."""
    threading.Thread(target=_keep_running, args=[[_Child(_LIVE)]], name="live", daemon=True).start()


def exit_with_supervisor() -> None:
    """In a child: stop when standard input closes, as it does even if the supervisor is killed."""

    def wait() -> None:
        os.read(0, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=wait, name="lifeline", daemon=True).start()
