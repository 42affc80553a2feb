"""A channel's samples less corrections, which wait in a temporary file so that memory is flat."""

import os
import tempfile
import weakref
from bisect import bisect_left
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Samples

_BYTES = 8


class Patched:
    """Samples that no correction covers are the original's, bit for bit."""

    def __init__(self, original: Samples) -> None:
        self._original, self._longest = original, 0
        self._patches: list[tuple[int, int, int]] = []  # first sample, count, place in the file
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the samples)
        weakref.finalize(self, self._file.close)

    def subtract(self, first: int, correction: NDArray[np.float64]) -> None:
        """In the order of `first`. Corrections may overlap."""
        self._patches.append((first, len(correction), self._file.tell()))
        self._longest = max(self._longest, len(correction))
        self._file.write(correction.tobytes())
        self._file.flush()

    def __len__(self) -> int:
        return len(self._original)

    def __getitem__(self, index: slice, /) -> NDArray[Any]:
        start, stop, step = index.indices(len(self))
        values = np.array(self._original[start:stop], np.float64)
        near = slice(*(bisect_left(self._patches, (x,)) for x in (start - self._longest, stop)))
        for first, count, place in self._patches[near]:
            low, high = max(first, start), min(first + count, stop)
            if low < high:
                read = os.pread(
                    self._file.fileno(), (high - low) * _BYTES, place + (low - first) * _BYTES
                )
                values[low - start : high - start] -= np.frombuffer(read)
        return values[::step]
