"""The least that can be asked of a channel, for methods whose signal is another's artefact."""

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault, mark
from signal_engine.core.recording import Channel
from signal_engine.resampling import blocks

_BLOCK_S, _FEWEST_JUDGED = 300, 50
_FLAT_S = 4
_FEWEST_STEPS, _DEAD_S = 4, 21
_MOST_AT_RAILS, _CLIPPED_S = 0.15, 7


def presence_faults(
    channel: Channel, second_count: int, least_recorded: float = 0.8
) -> NDArray[np.uint8]:
    """By second: missing, dead, or clipped for a while. One large wave may touch the rail."""
    counts, at_rails = np.zeros((2, second_count))
    lowest, highest, steps = np.full((3, second_count), [[np.inf], [-np.inf], [np.inf]])
    for block in blocks(second_count, margin_s=0, block_s=_BLOCK_S):
        for segment in channel.segments_in(block.window):
            is_known = np.isfinite(values := channel.read(segment))
            if not len(values := values[is_known]):
                continue
            times_s = segment.onset_s + np.flatnonzero(is_known) / channel.rate_hz
            seconds = np.minimum(times_s + 1e-6, second_count - 1).astype(int)
            np.add.at(counts, seconds, 1)
            if len(values) > _FEWEST_JUDGED:
                np.add.at(at_rails, seconds[(values == values.min()) | (values == values.max())], 1)
            np.minimum.at(lowest, seconds, values)
            np.maximum.at(highest, seconds, values)
            steps[block.seconds] = np.diff(np.unique(values)).min(
                initial=steps[block.seconds.start]
            )
    is_missing = counts < np.floor(least_recorded * channel.rate_hz).clip(1)
    is_missing[-1] = not counts[-1]
    faults = np.where(is_missing, Fault.MISSING, Fault.NONE).astype(np.uint8)
    is_flat = scipy.ndimage.binary_opening(lowest >= highest, np.ones(min(_FLAT_S, second_count)))
    swing = scipy.ndimage.maximum_filter1d(highest, _DEAD_S) - scipy.ndimage.minimum_filter1d(
        lowest, _DEAD_S
    )
    mark(faults, is_flat | (swing < _FEWEST_STEPS * steps), Fault.FLAT)
    share = at_rails / counts.clip(1) * (faults == Fault.NONE)
    is_clipped = scipy.ndimage.median_filter(share, _CLIPPED_S, mode="reflect") > _MOST_AT_RAILS
    mark(faults, is_clipped, Fault.CLIPPED)
    return faults
