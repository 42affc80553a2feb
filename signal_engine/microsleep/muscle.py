"""The EMG rule: a burst of muscle activity means that the subject is awake."""

import numpy as np
import scipy
from numpy.typing import NDArray

BASELINE_S = 301
LEAST_POWER_RATIO = 4.0
SPREAD_SDS = 3.0


def muscle_rise(power: NDArray[np.floating]) -> NDArray[np.float64]:
    """The log of each second's power over the median of the minutes around; 0 where it is NaN."""
    is_known = np.asarray(power > 0)
    rise = np.zeros(len(power))
    if is_known.any():
        logs = np.log(power[is_known], dtype=np.float64)
        padded = np.pad(logs, BASELINE_S // 2, mode="symmetric")
        baseline = scipy.ndimage.median_filter(padded, BASELINE_S)[BASELINE_S // 2 :][: len(logs)]
        rise[is_known] = logs - baseline
    return rise


def is_burst(rise: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The thesis' "10 % above the first 10 s" would fire on ordinary variation.

    The spread is taken from the quiet side alone, so frequent bursts do not hide each other.
    """
    spread = 1.4826 * float(np.median(-rise[rise < 0])) if (rise < 0).any() else 0.0
    return np.asarray(rise > max(np.log(LEAST_POWER_RATIO), SPREAD_SDS * spread))
