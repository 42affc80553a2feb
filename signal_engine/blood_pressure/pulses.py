"""Heartbeats in a PPG, or in the oscillation of a cuff's pressure."""

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.resampling import band_passed

RATE_HZ = 100
"""Every signal is brought to this rate."""

Signal = NDArray[np.float64]
Places = NDArray[np.int64]

LOW_HZ, TOP_HZ = 0.5, 6.0
_SHORTEST_BEAT_S = 0.27
# An upstroke must have this share of the steepest slope within so many seconds either side. The
# first drops the wave after the dicrotic notch, the second noise in a long diastole.
_SHARE_WITHIN_S = ((0.5, 0.45), (0.25, 1.1))


def pulse_wave(values: Signal, top_hz: float = TOP_HZ) -> Signal:
    """Without the trend, which would make the filter ring at both ends."""
    margin = 2 * RATE_HZ
    padded = np.pad(scipy.signal.detrend(values), margin, "reflect", reflect_type="odd")
    return band_passed(padded, (LOW_HZ, top_hz), RATE_HZ)[margin:-margin]


def upright(ppg: Signal) -> Signal:
    """Raw light falls as blood arrives.

    A pulse rises faster than it falls, which tells them apart.
    """
    return -ppg if lopsidedness(pulse_wave(ppg)) < 0 else ppg


def lopsidedness(wave: Signal) -> float:
    """The skewness of the slope, with every few seconds counting alike. It is 0 for noise."""
    slope = np.gradient(wave)
    size = np.sqrt(np.maximum(scipy.ndimage.uniform_filter1d(slope**2, 3 * RATE_HZ), 0))
    return float(np.mean((slope / (size + 1e-30)) ** 3))


def upstrokes(wave: Signal) -> Places:
    """The steepest sample of each pulse."""
    slope = np.gradient(wave)
    places, _ = scipy.signal.find_peaks(slope, height=1e-30, distance=_SHORTEST_BEAT_S * RATE_HZ)
    for share, within_s in _SHARE_WITHIN_S:
        steepest = scipy.ndimage.maximum_filter1d(slope, 2 * round(within_s * RATE_HZ) + 1)
        places = places[slope[places] >= share * steepest[places]]
    return _without_intruders(places, slope)


def _without_intruders(places: Places, slope: Signal) -> Places:
    """An intruder is weaker than both neighbours, which are one usual beat apart without it."""
    while len(places) > 4:
        strengths, gaps = slope[places], np.diff(places)
        usual = scipy.ndimage.percentile_filter(gaps, 70, size=13, mode="reflect")[1:]
        is_weak = strengths[1:-1] < 0.8 * np.minimum(strengths[:-2], strengths[2:])
        is_intruder = is_weak & (gaps[:-1] + gaps[1:] < 1.25 * usual)
        if not is_intruder.any():
            break
        places = np.delete(places, 1 + np.flatnonzero(is_intruder))
    return np.asarray(places)
