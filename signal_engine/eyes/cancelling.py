"""Motion taken out of an EOG by a parallel pair of electrodes that sees the motion alone."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from signal_engine.eyes.edges import RATE_HZ, Signal

_FRAME = 8 * RATE_HZ
_LAGS = slice(None, None, 4)
_REACH = 8  # samples either side
_LARGEST_GAIN = 4
_RIDGE = 1e-3


def cancelled(eog: Signal, parallel: Signal) -> Signal:
    """A short filter is fitted afresh in overlapping frames, so it follows a changing contact.

    It is fitted to the slopes, with little weight for those of the eyes. A frame that needs a large
    gain is left alone: there the pair holds a faint copy of the EOG, not motion.
    """
    hop = _FRAME // 2
    signal, motion = (
        np.pad(np.gradient(scipy.ndimage.gaussian_filter1d(x, 2)), (hop, _FRAME))
        for x in (eog, parallel)
    )
    smooth, raw = (
        sliding_window_view(np.pad(x, _REACH), 2 * _REACH + 1)[:, _LAGS]
        for x in (motion, np.pad(parallel - parallel[0], (hop, _FRAME), "edge"))
    )
    estimate, taper = np.zeros(len(signal)), scipy.signal.windows.hann(_FRAME, sym=False)
    for first in range(0, len(signal) - _FRAME + 1, hop):
        own = slice(first, first + _FRAME)
        weights = _robust_fit(smooth[own], signal[own])
        if (smooth[own] @ weights).std() <= _LARGEST_GAIN * motion[own].std():
            estimate[own] += taper * ((raw[own] - np.median(raw[own])) @ weights)
    return eog - estimate[hop : hop + len(eog)]


def _robust_fit(columns: Signal, target: Signal) -> Signal:
    trust, weights = np.ones(len(target)), np.zeros(columns.shape[1])
    for _ in range(5):
        gram = columns.T @ (trust[:, None] * columns)
        ridge = (_RIDGE * np.trace(gram) / len(gram) + 1e-30) * np.eye(len(gram))
        weights = np.linalg.solve(gram + ridge, columns.T @ (trust * target))
        misfit = np.abs(target - columns @ weights)
        trust = 1 / (1 + (misfit / (4 * np.median(misfit) + 1e-30)) ** 2)
    return weights
