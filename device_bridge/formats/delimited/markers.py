"""Turns a column of markers into annotations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count
from device_bridge.limits import MAX_ANNOTATIONS
from device_bridge.tables.numbers import is_missing, readings
from signal_engine.core.recording import Annotation


@dataclass
class _Marker:
    label: str
    first_sample: int
    last_sample: int
    time_s: float


@dataclass
class Markers:
    """With `are_held`, a marker that repeats on the following samples is one that lasts."""

    are_held: bool
    _found: list[_Marker] = field(default_factory=list)

    def add(
        self, cells: list[str], samples: NDArray[np.int64], times_s: NDArray[np.float64]
    ) -> None:
        """`samples` has each row's sample, or the next one for a row that holds none."""
        labels = {cell: label for cell in set(cells) if (label := marker_label(cell))}
        for index, cell in enumerate(cells if labels else ()):
            if cell in labels:
                self._add(labels[cell], int(samples[index]), float(times_s[index]))
        check_count(len(self._found), MAX_ANNOTATIONS, "annotations")

    def _add(self, label: str, sample: int, time_s: float) -> None:
        last = self._found[-1] if self._found else None
        if self.are_held and last and (last.label, last.last_sample + 1) == (label, sample):
            last.last_sample = sample
        else:
            self._found.append(_Marker(label, sample, sample, time_s))

    def annotations(
        self, onset_s: Callable[[int, float], float], rate_hz: float, sample_count: int
    ) -> Iterator[Annotation]:
        """`onset_s` places a row, given its sample and its own timestamp."""
        for each in self._found:
            held = each.last_sample - each.first_sample + 1
            if held < max(2, sample_count):  # what stands on every row marks nothing
                duration_s = held / rate_hz if held > 1 else 0.0
                yield Annotation(onset_s(each.first_sample, each.time_s), duration_s, each.label)


@lru_cache(maxsize=256)
def marker_label(cell: str) -> str:
    """Blank for no marker. A code is spelt the same whether it was saved as 1, 1.0 or 1,0."""
    text = cell.strip()
    if values := readings(text):
        code = min(values.values(), key=abs)
        return f"{code:.15g}" if code else ""
    return "" if is_missing(text) or text == "[]" else text
