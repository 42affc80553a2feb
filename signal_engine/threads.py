"""A second core for work that NumPy does without holding the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

THREAD_COUNT = 2

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def map_in_threads(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """In order. Items are drawn in the calling thread and only a few ahead, so memory is flat."""
    pending: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(THREAD_COUNT) as pool:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > THREAD_COUNT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On small matrices its threads only spin, and their number changes the last digit."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it has a BLAS of its own, and only those loaded are found)

    return ThreadpoolController()
