"""Keeps parsed samples in a temporary file, so that memory does not grow with a recording."""

import os
import tempfile
import weakref
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from signal_engine.core.recording import Samples

_PAGE_VALUES = 2**17
_PAGE_PIECES = 4096
_PIECE_SAMPLES = 2**18
_LARGEST_SAMPLE = float(np.finfo(np.float32).max)


class Spill:
    """Rows are appended; columns are read back. The file has no name and goes with its readers."""

    def __init__(self, width: int, dtype: DTypeLike = np.float64) -> None:
        self.row_count = 0
        self._width = width
        self._dtype = np.dtype(dtype)
        self._waiting: list[NDArray[Any]] = []
        # Each page holds its rows column by column, so that a column is read without the others.
        self._page_starts = [0]
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (outlives this call)
        weakref.finalize(self, self._file.close)

    def append(self, rows: NDArray[Any]) -> None:
        self._waiting.append(rows.reshape(len(rows), self._width))
        self.row_count += len(rows)
        waiting_values = (self.row_count - self._page_starts[-1]) * self._width
        if waiting_values >= _PAGE_VALUES or len(self._waiting) >= _PAGE_PIECES:
            self._write_page()

    def column(self, index: int) -> "SpilledColumn":
        self._write_page()
        return SpilledColumn(self, index)

    def read(self, column: int, start: int, stop: int) -> NDArray[np.float64]:
        values = np.empty(stop - start)
        size = self._dtype.itemsize
        page, at = bisect_right(self._page_starts, start) - 1, start
        while at < stop:
            first, end = self._page_starts[page : page + 2]
            count = min(stop, end) - at
            offset = first * self._width + column * (end - first) + at - first
            raw = os.pread(self._file.fileno(), count * size, offset * size)
            values[at - start : at - start + count] = np.frombuffer(raw, self._dtype)
            page, at = page + 1, at + count
        return values

    def _write_page(self) -> None:
        if self.row_count > self._page_starts[-1]:
            page = np.concatenate(self._waiting).astype(self._dtype, copy=False)
            unwritten = memoryview(page.tobytes("F"))
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
            self._page_starts.append(self.row_count)
        self._waiting = []


@dataclass(frozen=True)
class SpilledColumn:
    spill: Spill
    index: int

    def __len__(self) -> int:
        return self.spill.row_count

    def __getitem__(self, index: slice, /) -> NDArray[np.float64]:
        start, stop, step = index.indices(len(self))
        return self.spill.read(self.index, start, max(start, stop))[::step]


def pieces(samples: Samples, overlap: int = 0) -> Iterator[tuple[int, NDArray[np.float64]]]:
    """Yield each piece's first index and its values, which run `overlap` into the next."""
    for start in range(0, len(samples), _PIECE_SAMPLES):
        yield start, samples[start : start + _PIECE_SAMPLES + overlap]


def storable(values: NDArray[Any]) -> NDArray[Any]:
    """Make missing what single precision cannot hold: no sensor measured it."""
    if values.dtype.kind != "f":
        return values
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values) <= _LARGEST_SAMPLE, values, np.nan)
