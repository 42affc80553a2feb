"""What the model sees of each second: the shape of the spectrum, never its level."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from signal_engine.preprocessing import band

BANDS_HZ = ((1, 2), (2.5, 3.5), (4, 5.5), (6, 7.5), (8, 9.5), (10, 11.5), (12, 15), (15.5, 20.5))
WINDOW_S = 3
REACH_S = WINDOW_S // 2


def features_of(power: NDArray[np.float32]) -> NDArray[np.float32]:
    """One row for each second of an unbroken, scorable stretch of spectra."""
    bands = np.stack([power[:, band(*edges)].mean(axis=1) for edges in BANDS_HZ], axis=1)
    logs = ndimage.uniform_filter1d(np.log(bands + 1e-12), WINDOW_S, axis=0, mode="reflect")
    return np.asarray(logs - logs.mean(axis=1, keepdims=True), np.float32)
