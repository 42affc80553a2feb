"""Blinks: brief, one-sided peaks that stand far above the rest of an EOG."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.signal only when it is used, which spares every command a second
from numpy.typing import NDArray

BAND_HZ = (0.3, 10.0)
HEIGHT_SDS = 4.5  # of the signal between blinks
WIDTH_S = (0.06, 0.4)  # at half height; a K-complex or a glance is wider
LONGEST_S = 1.0
SPREAD_WINDOW_S = 20
_SPREAD_POINTS_PER_S = 10
_ONSET_HEIGHT = 0.1


@dataclass(frozen=True, eq=False)
class Blinks:
    """A value for each blink. Heights are in the signal's unit, speeds in that unit a second."""

    peak_sample: NDArray[np.int64]
    height: NDArray[np.float64]
    closing_speed: NDArray[np.float64]
    opening_speed: NDArray[np.float64]
    closing_s: NDArray[np.float64]


def find_blinks(eog: NDArray[np.floating], rate_hz: float, usable: NDArray[np.bool_]) -> Blinks:
    """`eog` is filtered to `BAND_HZ`. Blinks are taken to point the way most such peaks do."""
    least_height = HEIGHT_SDS * _running_spread(eog, rate_hz, usable)
    either_way = (_peaks(sign * eog, rate_hz, least_height) for sign in (1.0, -1.0))
    return max(either_way, key=lambda blinks: blinks.height.sum())


def _running_spread(
    eog: NDArray[np.floating], rate_hz: float, usable: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Local, since the slow waves of sleep reach an EOG too. Infinite where it is not usable."""
    step = max(1, round(rate_hz / _SPREAD_POINTS_PER_S))
    points = np.flatnonzero(usable[::step]) * step
    if not len(points):
        return np.full(len(eog), np.inf)
    reach = SPREAD_WINDOW_S * _SPREAD_POINTS_PER_S // 2
    sizes = np.pad(np.abs(eog[points]), reach, mode="symmetric")
    spread = 1.4826 * scipy.ndimage.median_filter(sizes, 2 * reach + 1)[reach:-reach]
    return np.where(usable, np.interp(np.arange(len(eog)), points, spread), np.inf)


def _peaks(eog: NDArray[np.floating], rate_hz: float, least_height: NDArray[np.float64]) -> Blinks:
    peaks, found = scipy.signal.find_peaks(
        eog,
        height=least_height,
        prominence=least_height,
        width=[each * rate_hz for each in WIDTH_S],
        wlen=round(LONGEST_S * rate_hz),
    )
    bases = [found[name] for name in ("prominences", "left_bases", "right_bases")]
    _, _, onsets, ends = scipy.signal.peak_widths(eog, peaks, 1 - _ONSET_HEIGHT, tuple(bases))
    speed = np.gradient(eog) * rate_hz
    limits = list(zip(onsets.astype(int), peaks + 1, np.ceil(ends).astype(int) + 1, strict=True))
    return Blinks(
        peak_sample=peaks,
        height=bases[0],
        closing_speed=np.array([speed[onset:top].max() for onset, top, _ in limits]),
        opening_speed=np.array([-speed[top - 1 : end].min() for _, top, end in limits]),
        closing_s=(peaks - onsets) / rate_hz,
    )
