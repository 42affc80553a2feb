"""Score a recording with a WAKE classifier: the cascade or the network."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, ignore_progress, part_of
from signal_engine.microsleep.layouts import Layout, Method
from signal_engine.microsleep.muscle import is_burst, muscle_rise
from signal_engine.microsleep.scored import Scored
from signal_engine.microsleep.wake.epochs import STEPS_PER_EPOCH, EpochBlock, Epochs, epoch_blocks
from signal_engine.microsleep.wake.features import epoch_features
from signal_engine.microsleep.wake.sources import Sources, find_sources

Classifier = Callable[[NDArray[np.float32]], NDArray[np.float32]]

_BATCH_EPOCHS = 128
# EMG reaches millivolts, which would swamp a network fitted on microvolts.
_LARGEST_AMPLITUDE = 20.0


@dataclass(frozen=True, eq=False)
class EpochInputs:
    """A classifier's inputs for some of a recording's epochs."""

    epochs: slice
    rows: NDArray[Any]


class WakeReader:
    """Goes through a recording once, then turns its epochs' probabilities into its seconds'."""

    def __init__(
        self, recording: Recording, layout: Layout, progress: Progress = ignore_progress
    ) -> None:
        self.sources: Sources = find_sources(recording, layout.roles, progress)
        scorable = self.sources.scorable
        self.epochs = Epochs(layout.epoch_s, len(scorable))
        self.is_usable = self.epochs.sums(scorable) == layout.epoch_s
        self._method, self._progress = layout.method, part_of(progress, 0.1, 1.0)
        self._muscle_power = np.full(len(scorable), np.nan)

    def inputs(self) -> Iterator[EpochInputs]:
        step = self.epochs.step_samples
        for block in epoch_blocks(self.sources, self.epochs, self._progress):
            self._muscle_power[block.seconds] = block.muscle_power()
            is_cascade = self._method is Method.WAKE_CASCADE
            yield EpochInputs(
                block.epochs, (epoch_features if is_cascade else _windows)(block, step)
            )

    def _by_second(self, by_epoch: NDArray[np.floating]) -> NDArray[np.float32]:
        """With the EMG rule applied."""
        probability = self.epochs.by_second(np.where(self.is_usable, by_epoch, np.nan))
        # Epochs start on a grid, so they can stop a second short of an end or a fault.
        for shift in (1, -1):
            beside = scipy.ndimage.shift(probability, shift, order=0, cval=np.nan)
            np.copyto(probability, beside, where=np.isnan(probability) & self.sources.scorable)
        is_scored = ~np.isnan(probability)
        rise = muscle_rise(np.where(is_scored, self._muscle_power, np.nan))
        probability[is_burst(rise)] = 0.0
        return probability

    def classify(
        self, inputs: Iterable[EpochInputs], classifier: Classifier
    ) -> NDArray[np.float32]:
        by_epoch = np.full(len(self.epochs), np.nan)
        for each in inputs:
            usable = np.flatnonzero(self.is_usable[each.epochs])
            for first in range(0, len(usable), _BATCH_EPOCHS):
                batch = usable[first : first + _BATCH_EPOCHS]
                rows = np.ascontiguousarray(each.rows[batch], np.float32)
                by_epoch[each.epochs.start + batch] = classifier(rows)
        return self._by_second(by_epoch)


def score_by_wake(
    recording: Recording, layout: Layout, classifier: Classifier, progress: Progress
) -> Scored:
    reader = WakeReader(recording, layout, progress)
    probability = reader.classify(reader.inputs(), classifier)
    sources = reader.sources
    return Scored(probability, sources.quality, sources.body_quality, sources.warnings)


def _windows(block: EpochBlock, step_samples: int) -> NDArray[np.float16]:
    """Epochs by signals by samples. They are views of one array, so overlap costs no memory."""
    signals = np.clip(
        block.bands.stacked()[:, block.samples], -_LARGEST_AMPLITUDE, _LARGEST_AMPLITUDE
    )
    windows = sliding_window_view(
        signals.astype(np.float16), STEPS_PER_EPOCH * step_samples, axis=1
    )
    return windows[:, ::step_samples].transpose(1, 0, 2)
