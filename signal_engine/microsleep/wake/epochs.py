"""Epochs that overlap by four fifths, and the way back from them to seconds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Span
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.microsleep.wake.bands import MARGIN_S, RATE_HZ, Bands, split_bands
from signal_engine.microsleep.wake.sources import Sources

STEPS_PER_EPOCH = 5
_BLOCK_S = 630  # a whole number of steps at every length


@dataclass(frozen=True)
class Epochs:
    """Those that lie wholly within `second_count` seconds."""

    length_s: int
    second_count: int

    @property
    def step_samples(self) -> int:
        return self.length_s * RATE_HZ // STEPS_PER_EPOCH

    def __len__(self) -> int:
        return max(0, self.second_count * RATE_HZ // self.step_samples - STEPS_PER_EPOCH + 1)

    def sums(self, by_second: NDArray[np.bool_]) -> NDArray[np.int64]:
        """For each epoch, how many of the `length_s` seconds that it covers most are true."""
        totals = np.concatenate([[0], np.cumsum(by_second)])
        return np.asarray(totals[self._first_seconds + self.length_s] - totals[self._first_seconds])

    def by_second(self, values: NDArray[np.floating]) -> NDArray[np.float32]:
        """The mean of the epochs that cover each second, ignoring NaN."""
        is_known = ~np.isnan(values)
        seconds = (self._first_seconds[is_known, None] + np.arange(self.length_s)).ravel()
        totals = np.bincount(seconds, np.repeat(values[is_known], self.length_s), self.second_count)
        counts = np.bincount(seconds, minlength=self.second_count)
        return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan).astype(np.float32)

    @property
    def _first_seconds(self) -> NDArray[np.int64]:
        return np.rint(np.arange(len(self)) * self.step_samples / RATE_HZ).astype(np.int64)


@dataclass(frozen=True, eq=False)
class EpochBlock:
    """Some minutes of signal. `samples` is the part of `bands` that its epochs cover."""

    epochs: slice
    seconds: slice
    bands: Bands
    samples: slice

    def muscle_power(self) -> NDArray[np.float64]:
        """For each of `seconds`. The slope is used, so that alpha and spindles count for little."""
        count = self.seconds.stop - self.seconds.start
        slopes = np.diff(self.bands.emg[self.samples.start :][: count * RATE_HZ + 1])
        return np.asarray(np.mean(slopes.reshape(count, RATE_HZ) ** 2, axis=1))


def epoch_blocks(
    sources: Sources, epochs: Epochs, progress: Progress = ignore_progress
) -> Iterator[EpochBlock]:
    """Blocks with nothing scorable are left out."""
    step, scorable = epochs.step_samples, sources.scorable
    for onset_s in range(0, epochs.second_count, _BLOCK_S):
        progress(onset_s / epochs.second_count)
        first = onset_s * RATE_HZ // step
        count = min(_BLOCK_S * RATE_HZ // step, len(epochs) - first)
        seconds = slice(onset_s, min(onset_s + _BLOCK_S, epochs.second_count))
        if count > 0 and scorable[seconds].any():
            length_s = seconds.stop - onset_s + epochs.length_s + 2 * MARGIN_S
            start = MARGIN_S * RATE_HZ
            yield EpochBlock(
                epochs=slice(first, first + count),
                seconds=seconds,
                bands=split_bands(sources, Span(onset_s - MARGIN_S, length_s)),
                samples=slice(start, start + (count + STEPS_PER_EPOCH - 1) * step),
            )
