"""Run the model on each channel, and pool the channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.microsleep.features.brief import REACH_S, brief_features
from signal_engine.microsleep.features.sustained import STEP_S, sustained_features
from signal_engine.microsleep.model import BRIEF, SUSTAINED, Model
from signal_engine.quality import CheckedSpectra

BLOCK_S = 3600


@dataclass(frozen=True, eq=False)
class LogOdds:
    """What each network says for sleep in each second; NaN where it is unscorable."""

    brief: NDArray[np.float32]
    sustained: NDArray[np.float32]


def channel_log_odds(spectra: CheckedSpectra, model: Model, *, block_s: int = BLOCK_S) -> LogOdds:
    """Unscorable seconds are cut out first, so they are never context for another second."""
    scorable = spectra.scorable
    brief, sustained = np.full((2, len(scorable)), np.nan, np.float32)
    if scorable.any():
        brief[scorable] = _brief_log_odds(spectra.power[scorable], model, block_s)
        stepped = model.log_odds(SUSTAINED, sustained_features(spectra.power, scorable))
        rows = np.arange(scorable.sum())
        sustained[scorable] = np.interp(rows, rows[::STEP_S], stepped)
    return LogOdds(brief, sustained)


def pool_channels(channels: Sequence[LogOdds]) -> LogOdds:
    """The median of the channels that are scorable in each second, so an odd one is outvoted."""
    return LogOdds(
        _median([each.brief for each in channels]), _median([each.sustained for each in channels])
    )


def _brief_log_odds(power: NDArray[np.float32], model: Model, block_s: int) -> NDArray[np.float32]:
    """In overlapping blocks, which keeps memory small and changes no value."""
    blocks = []
    for start in range(0, len(power), block_s):
        first = max(0, start - REACH_S)
        features = brief_features(power[first : start + block_s + REACH_S])
        blocks.append(model.log_odds(BRIEF, features[start - first :][:block_s]))
    return np.concatenate(blocks)


def _median(channels: list[NDArray[np.float32]]) -> NDArray[np.float32]:
    ordered = np.sort(channels, axis=0)  # NaN sorts last
    count = np.count_nonzero(~np.isnan(ordered), axis=0)
    middle = np.stack([(count - 1) // 2, count // 2])
    return np.asarray(np.take_along_axis(ordered, middle, axis=0).mean(axis=0))
