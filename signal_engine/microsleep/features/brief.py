"""Features for brief episodes: a few seconds of spectrum, against the minute around them."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from signal_engine.preprocessing import band

BANDS_HZ = (
    (1.0, 1.5),
    (2.0, 3.0),
    (3.5, 4.5),
    (5.0, 6.5),
    (7.0, 8.5),
    (9.0, 10.0),
    (10.5, 11.5),
    (12.0, 14.5),
    (15.0, 17.5),
    (18.0, 20.5),
)
BACKGROUND_S = 61
UNREST_S = 15
REACH_S = BACKGROUND_S // 2


def brief_features(power: NDArray[np.float32]) -> NDArray[np.float32]:
    """One row for each second of a run of scorable spectra; it looks `REACH_S` each way."""
    bands = np.stack([power[:, band(*edges)].mean(axis=1) for edges in BANDS_HZ], axis=1)
    logs = np.log(bands.astype(np.float64) + 1e-12)
    near = ndimage.uniform_filter1d(logs, 3, axis=0)
    # A median ignores a blink or a twitch, which slow waves outlast.
    steady = _running_median(logs, 5)
    background = _running_median(logs, BACKGROUND_S)
    # Eye movements come and go from one second to the next; the slow waves of deep sleep stay.
    unrest = ndimage.uniform_filter1d(np.abs(logs - steady), UNREST_S, axis=0)
    level = near.mean(axis=1, keepdims=True)
    columns = (near - level, logs - near, steady - near, near - background, unrest)
    return np.hstack(columns, dtype=np.float32)


def _running_median(values: NDArray[np.float64], size: int) -> NDArray[np.float64]:
    # SciPy's fast running median is for one dimension, and for input longer than the window.
    reach = size // 2
    padded = np.pad(values, ((reach, reach), (0, 0)), mode="symmetric")
    return np.stack([ndimage.median_filter(each, size)[reach:-reach] for each in padded.T], axis=1)
