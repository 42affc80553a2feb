"""Run the two networks on a channel, and pool the channels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.microsleep.features.brief import REACH_S, brief_features
from signal_engine.microsleep.features.sustained import STEP_S, sustained_features
from signal_engine.microsleep.layouts import BRIEF, SUSTAINED
from signal_engine.microsleep.muscle import is_burst, muscle_rise
from signal_engine.microsleep.networks import Networks
from signal_engine.quality.eeg import CheckedSpectra

BLOCK_S = 3600  # a whole number of the brief features' steps


@dataclass(frozen=True, eq=False)
class LogOdds:
    """What each network says for sleep in each second, and the share of the channels with a
    burst of muscle activity in it. All are NaN where it is unscorable."""

    brief: NDArray[np.float32]
    sustained: NDArray[np.float32]
    muscle: NDArray[np.float32]


def channel_log_odds(
    spectra: CheckedSpectra, networks: Networks, *, block_s: int = BLOCK_S
) -> LogOdds:
    """Unscorable seconds are cut out first, so they are never context for another second."""
    scorable = spectra.scorable
    brief, sustained, muscle = np.full((3, len(scorable)), np.nan, np.float32)
    if scorable.any():
        for seconds, features in brief_blocks(spectra, block_s):
            brief[seconds] = networks.run(BRIEF, features)
        stepped = networks.run(SUSTAINED, sustained_features(spectra))
        rows = np.arange(scorable.sum())
        sustained[scorable] = np.interp(rows, rows[::STEP_S], stepped)
        muscle[scorable] = is_burst(fast_rise(spectra))[scorable]
    return LogOdds(brief, sustained, muscle)


def fast_rise(spectra: CheckedSpectra) -> NDArray[np.float64]:
    """Above 30 Hz an EEG or mixed channel holds mostly muscle activity."""
    return muscle_rise(np.zeros(len(spectra.power)) if spectra.fast is None else spectra.fast[:, 1])


def brief_blocks(
    spectra: CheckedSpectra, block_s: int = BLOCK_S
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.float32]]]:
    """Seconds and their features. Blocks overlap, which keeps memory small and changes no value."""
    seconds = np.flatnonzero(spectra.scorable)
    for start in range(0, len(seconds), block_s):
        first = max(0, start - REACH_S)
        at = seconds[first : start + block_s + REACH_S]
        features = brief_features(spectra.power[at], spectra.burstiness[at], spectra.shapes[at])
        yield seconds[start : start + block_s], features[start - first :][:block_s]


def pool_channels(channels: Sequence[LogOdds]) -> LogOdds:
    """The median of the channels that are scorable in each second, so an odd one is outvoted."""
    return LogOdds(
        _median([each.brief for each in channels]),
        _median([each.sustained for each in channels]),
        _median([each.muscle for each in channels]),
    )


def _median(channels: list[NDArray[np.float32]]) -> NDArray[np.float32]:
    ordered = np.sort(channels, axis=0)  # NaN sorts last
    count = np.count_nonzero(~np.isnan(ordered), axis=0)
    middle = np.stack([(count - 1) // 2, count // 2])
    return np.asarray(np.take_along_axis(ordered, middle, axis=0).mean(axis=0))
