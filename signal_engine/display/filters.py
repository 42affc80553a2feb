"""Display filters. They shift nothing in time, so events stay where they were marked."""

from dataclasses import dataclass
from functools import lru_cache
from math import atan, ceil, log, pi, tan

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.preprocessing import runs_of

_HIGH_PASS_ORDER = 1
_LOW_PASS_ORDER = 2
_NOTCH_WIDTH_HZ = 2.0
_MAINS_HARMONICS = 3
# What is left of a disturbance once the filter counts as settled.
_SETTLED = 1e-5
# The filter runs on through a shorter loss, so that a dropped packet leaves no step behind it.
_LONGEST_BRIDGED_S = 0.25


@dataclass(frozen=True)
class Band:
    """Corners are 3 dB down, as on a clinical reader. Zero turns that filter off."""

    high_pass_hz: float = 0
    low_pass_hz: float = 0
    notch_hz: float = 0

    def at(self, rate_hz: float) -> "Band":
        """Without the filters that this sampling rate is too low for."""
        corners_hz = (self.high_pass_hz, self.low_pass_hz, self.notch_hz)
        return Band(*(each if each < 0.49 * rate_hz else 0 for each in corners_hz))


class DisplayFilter:
    """A sample that has `settle_count` others on each side comes out the same on any page."""

    def __init__(self, band: Band, rate_hz: float) -> None:
        self._sections = _sections(band.at(rate_hz), rate_hz)
        self._rate_hz = rate_hz
        self.settle_count = 0
        if len(self._sections):
            self._steady_state = scipy.signal.sosfilt_zi(self._sections)
            slowest_pole = max(np.abs(np.roots(each[3:])).max() for each in self._sections)
            self.settle_count = ceil(log(_SETTLED) / log(max(slowest_pole, 0.5)))

    def apply(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """NaN stays NaN. Each side of a long loss is filtered alone, mirrored at its ends."""
        is_lost = np.isnan(values)
        if not len(self._sections) or is_lost.all():
            return values
        if not is_lost.any():
            return self._both_ways(values)
        whole = bridged(values, self._rate_hz)
        for piece in runs_of(~np.isnan(whole)):
            whole[piece] = self._mirrored(whole[piece])
        whole[is_lost] = np.nan
        return whole

    def _mirrored(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        pad = min(self.settle_count, len(values) - 1)
        return self._both_ways(np.pad(values, pad, "reflect"))[pad : pad + len(values)]

    def _both_ways(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        # SciPy's sosfiltfilt solves for the steady state at each call, which doubles the time.
        for _ in range(2):
            start = self._steady_state * values[0]
            values = scipy.signal.sosfilt(self._sections, values, zi=start)[0][::-1]
        return values


display_filter = lru_cache(maxsize=256)(DisplayFilter)


def bridged(values: NDArray[np.float64], rate_hz: float) -> NDArray[np.float64]:
    """A copy with a straight line across each short loss."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) in (0, len(values)):
        return values.copy()
    whole = np.interp(np.arange(len(values)), known, values[known], left=np.nan, right=np.nan)
    for before in np.flatnonzero(np.diff(known) > _LONGEST_BRIDGED_S * rate_hz + 1):
        whole[known[before] + 1 : known[before + 1]] = np.nan
    return np.asarray(whole, np.float64)


def _sections(band: Band, rate_hz: float) -> NDArray[np.float64]:
    sections = [np.empty((0, 6))]
    if band.high_pass_hz:
        sections.append(_butterworth("highpass", _HIGH_PASS_ORDER, band.high_pass_hz, rate_hz))
    if band.low_pass_hz:
        sections.append(_butterworth("lowpass", _LOW_PASS_ORDER, band.low_pass_hz, rate_hz))
    for harmonic in range(1, _MAINS_HARMONICS + 1):
        if 0 < (hum_hz := harmonic * band.notch_hz) < 0.49 * rate_hz:
            notch = scipy.signal.iirnotch(hum_hz, hum_hz / _NOTCH_WIDTH_HZ, rate_hz)
            sections.append(np.concatenate(notch)[None])
    return np.concatenate(sections)


def _butterworth(kind: str, order: int, corner_hz: float, rate_hz: float) -> NDArray[np.float64]:
    """Run twice, a filter would be 6 dB down at its corner, so the corner is moved outwards."""
    shift = (2**0.5 - 1) ** (1 / (2 * order))
    warped = tan(pi * corner_hz / rate_hz) * (shift if kind == "highpass" else 1 / shift)
    return np.asarray(scipy.signal.butter(order, 2 * atan(warped) / pi, kind, output="sos"))
