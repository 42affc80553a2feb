"""Measures a step in a fresh process, so that its peak memory is its own."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

Step = Callable[[], Callable[[], object]]
"""Imports and sets up, then returns the work to be timed. It must be picklable."""


@dataclass(frozen=True)
class Cost:
    """`peak_mb` is the whole process's, with the interpreter and its libraries."""

    time_s: float
    peak_mb: float


def measure(step: Step) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_measure_here, step).result()


def _measure_here(step: Step) -> Cost:
    work = step()
    started = time.perf_counter()
    work()
    return Cost(time.perf_counter() - started, _peak_bytes() / 1e6)


def _peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux carries ru_maxrss over from the parent process; this count starts afresh.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024
