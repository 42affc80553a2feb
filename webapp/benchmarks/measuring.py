"""Measures a step in a fresh process, so that its peak memory is its own."""

import gc
import resource
import statistics
import sys
import timeit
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


def measure(step: Step, rounds: int = 1) -> Cost:
    """The time is the median of `rounds`."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_measure_here, step, rounds).result()


def _measure_here(step: Step, rounds: int) -> Cost:
    times_s = timeit.repeat(step(), "gc.enable()", repeat=rounds, number=1, globals={"gc": gc})
    return Cost(statistics.median(times_s), _peak_bytes() / 1e6)


def _peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux carries ru_maxrss over from the parent process; this count starts afresh.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024
