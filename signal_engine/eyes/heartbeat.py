"""The ECG that reaches many an EOG, each beat of which looks like a brisk blink."""

import numpy as np
import scipy

from signal_engine.eyes.edges import RATE_HZ, Places, Signal

_BEAT = np.arange(-24, 25)  # in samples
_WIDEST_S, _INTERVAL_S = 0.07, (0.35, 1.6)
_FEWEST_BEATS, _LEAST_REGULAR = 8, 0.4


def without_heartbeat(values: Signal) -> Signal:
    """If narrow spikes come at a steady pace, their usual shape is subtracted from each."""
    smooth = scipy.ndimage.gaussian_filter1d(values, 1.5)
    spikes = smooth - scipy.ndimage.median_filter(smooth, len(_BEAT) - 16)
    least = 4 * np.median(np.abs(spikes[spikes != 0])) if spikes.any() else np.inf
    found = (
        scipy.signal.find_peaks(x * spikes, least, distance=_INTERVAL_S[0] * RATE_HZ)[0]
        for x in (1, -1)
    )
    beats = max(found, key=_regular_count)
    beats = beats[(beats >= _BEAT[-1]) & (beats < len(values) - _BEAT[-1])]
    if _regular_count(beats) < max(_FEWEST_BEATS, _LEAST_REGULAR * len(beats)):
        return values
    around = values[beats[:, None] + _BEAT]
    shape = np.median(around - np.linspace(around[:, 0], around[:, -1], len(_BEAT), axis=1), axis=0)
    if np.sum(np.abs(shape) > np.abs(shape).max() / 2) > _WIDEST_S * RATE_HZ:
        return values
    sizes = np.minimum(spikes[beats] / np.median(spikes[beats]), 1.5)
    cleaned = values.copy()
    cleaned[beats[:, None] + _BEAT] -= sizes[:, None] * shape
    return cleaned


def _regular_count(beats: Places) -> int:
    intervals_s = np.diff(beats) / RATE_HZ
    is_steady = np.abs(np.diff(intervals_s)) < 0.12 * intervals_s[1:]
    return int(np.sum(is_steady & (intervals_s[1:] < _INTERVAL_S[1])))
