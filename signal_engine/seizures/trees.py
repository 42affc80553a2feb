"""The detector's ONNX file: one set of boosted trees for long recordings, one for excerpts."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.fingerprints import FITTED_ON_KEY
from signal_engine.core.model import shipped_model
from signal_engine.onnx_running import open_session
from signal_engine.seizures.channel import Measured, mean_around, tree_inputs

MODEL_NAME = "seizure-eeg"
LONG, EXCERPT = "long", "excerpt"
MODES = (LONG, EXCERPT)
EDGE_KEY = "auricle.edge"

_SMOOTHING_S = 9
_NEXT_CHANNEL_WEIGHT = 0.5
_FURTHEST_BELOW = 2.5


class Trees:
    """Log-odds of 0 raise an alarm. An event reaches as far as they stay above its mode's edge."""

    def __init__(self, weights: bytes) -> None:
        self._session = open_session(weights)
        metadata = self._session.get_modelmeta().custom_metadata_map
        self.edges = {mode: float(metadata[f"{EDGE_KEY}.{mode}"]) for mode in MODES}
        self.fitted_on = frozenset(metadata.get(FITTED_ON_KEY, "").split(","))

    def log_odds(self, measured: Measured, mode: str) -> NDArray[np.float32]:
        """For each second, smoothed; NaN where it was not searched."""
        rows = tree_inputs(measured, with_size=mode == EXCERPT and measured.is_in_volts)
        given = {each: rows if each == mode else rows[:1] for each in MODES}
        (output,) = self._session.run([f"{mode}_log_odds"], given)
        smooth = mean_around(output[:, 0], measured.is_searched, _SMOOTHING_S)
        return np.where(measured.is_searched, smooth, np.nan).astype(np.float32)


def mode_for(measured: Measured) -> str:
    return LONG if measured.has_baseline else EXCERPT


def pooled(by_channel: Sequence[NDArray[np.float32]]) -> NDArray[np.float32]:
    """Each channel counts half as much as the next stronger, and can pull it down only so far.

    So a focal seizure is not drowned by quiet channels, or by dead ones.
    """
    ranked = -np.sort(-np.array(by_channel), axis=0)
    ranked = np.maximum(ranked, ranked[0] - _FURTHEST_BELOW)
    weights = np.isfinite(ranked) * _NEXT_CHANNEL_WEIGHT ** np.arange(len(ranked))[:, None]
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(ranked * weights, axis=0) / weights.sum(axis=0), np.float32)


@cache
def shipped_trees() -> Trees:
    return Trees(shipped_model(MODEL_NAME).weights)
