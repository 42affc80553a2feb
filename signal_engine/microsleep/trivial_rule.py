"""The baseline that every model has to beat."""

from collections.abc import Iterable

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.preprocessing import band
from signal_engine.quality.eeg import CheckedSpectra

TRIVIAL_RULE = "asleep when theta power exceeds alpha power"
WINDOW_S = 5


def theta_share(channels: Iterable[CheckedSpectra]) -> NDArray[np.float32]:
    """Theta's share of theta and alpha in each second, to be read as a probability of sleep."""
    bands = np.sum(
        [[x.power[:, band(*hz)].sum(axis=1) for hz in ((4, 8), (8, 13))] for x in channels], axis=0
    )
    theta, alpha = scipy.ndimage.convolve1d(bands, np.ones(WINDOW_S), axis=1) + 1e-30
    return np.where(bands.any(axis=0), theta / (theta + alpha), np.nan).astype(np.float32)
