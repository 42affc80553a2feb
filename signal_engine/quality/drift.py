"""A loose electrode's random walk, which has the steep spectrum of deep sleep.

Two things tell them apart: the walk goes on below 0.5 Hz, where sleep has little, and its spectrum
is a straight line on log axes, where sleep has the humps of its rhythms.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault, is_scorable, mark
from signal_engine.preprocessing import band

WINDOW_S = 13
STEEPER_THAN = -1.6  # log power against log frequency
STRAIGHTER_THAN = 0.22  # the standard deviation of log power about that line
LEAST_WANDER = 0.6  # the log of the baseline's power against the EEG band's

_EDGES_HZ = ((1, 1.5), (2, 3), (3.5, 4.5), (5, 6.5), (7, 8.5), (9, 11), (11.5, 14.5), (15, 20.5))
_LOG_HZ = np.log(_EDGES_HZ).mean(axis=1) - np.log(_EDGES_HZ).mean()


def mark_drift(
    faults: NDArray[np.uint8],
    power: NDArray[np.float32],
    level: NDArray[np.float64],
    mean: NDArray[np.float64],
) -> None:
    """`power` is each frame's spectrum as a share of its `level`; `mean` is its baseline."""
    usable = scipy.ndimage.minimum_filter1d(is_scorable(faults) & (level > 0), 5)
    usable[:2] = usable[-2:] = False
    at = np.flatnonzero(usable)
    bend = mean[at + 2] - 2 * mean[at] + mean[at - 2]  # a steady ramp has none
    bands = np.stack([power[:, band(*each)].mean(axis=1)[at] for each in _EDGES_HZ], axis=1)
    wander = scipy.ndimage.uniform_filter1d(np.log(bend**2 / level[at] + 1e-3), WINDOW_S)
    logs = scipy.ndimage.uniform_filter1d(np.log(bands + np.float32(1e-12)), WINDOW_S, axis=0)
    slope = logs @ _LOG_HZ / (_LOG_HZ @ _LOG_HZ)
    scatter = np.std(logs - np.outer(slope, _LOG_HZ), axis=1)
    is_walk = np.zeros(len(faults), bool)
    is_walk[at] = (slope < STEEPER_THAN) & (scatter < STRAIGHTER_THAN) & (wander > LEAST_WANDER)
    # It must hold for a while, and then covers the whole of the windows that showed it.
    is_walk = scipy.ndimage.minimum_filter1d(is_walk, 5)
    mark(faults, scipy.ndimage.maximum_filter1d(is_walk, WINDOW_S + 4), Fault.DRIFT)
