"""The fast edges of an EOG, each described without reference to gain or polarity."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

RATE_HZ = 200
REACH_S = 1.0
"""An edge is described by so much signal either side."""

Signal = NDArray[np.float64]
Places = NDArray[np.int64]

_SMOOTHING_S = 0.015
_LEAST_SDS = 3.5
_NOISE_WINDOW_S = 20
_NEIGHBOURHOOD_S = 10
_SLOW_EVERY, _SLOW_WIDTHS_S = 10, (0.05, 0.12, 0.3, 0.7, 1.6, 4)
_SHAPE = np.r_[-200:-80:8, -80:112:4, 112:201:8]  # in samples from the edge
_MUSCLE = np.r_[-160:-40:30, -40:100:12, 100:201:25]


@dataclass(frozen=True, eq=False)
class Eog:
    """At `RATE_HZ`. `noise` is the SD of `speed` at rest; `muscle` is a log ratio to rest."""

    level: Signal
    speed: Signal
    noise: Signal
    muscle: Signal
    is_known: NDArray[np.bool_]

    @classmethod
    def of(cls, values: Signal, is_known: NDArray[np.bool_]) -> Self:
        centred, width = values - np.median(values), _SMOOTHING_S * RATE_HZ
        level = scipy.ndimage.gaussian_filter1d(centred, width, mode="nearest")
        speed = np.gradient(level) * RATE_HZ
        # The floor keeps the ratios finite in a signal that has no noise.
        floor = 1e-3 * scipy.ndimage.maximum_filter1d(np.abs(speed), _NEIGHBOURHOOD_S * RATE_HZ)
        noise = np.maximum(_at_rest(np.abs(speed), is_known) / 0.32, floor + 1e-30)
        tone = _muscle_tone(centred) + noise * 2e-3
        return cls(level, speed, noise, np.log(tone / _at_rest(tone, is_known)), is_known)

    def edges(self) -> Places:
        places = [
            scipy.signal.find_peaks(sign * self.speed, _LEAST_SDS * self.noise, distance=12)[0]
            for sign in (1, -1)
        ]
        found = np.sort(np.concatenate(places))
        nearby = scipy.ndimage.maximum_filter1d(np.abs(self.speed), RATE_HZ)
        return np.asarray(
            found[self.is_known[found] & (abs(self.speed[found]) > 0.12 * nearby[found])]
        )

    def features(self, places: Places) -> NDArray[np.float32]:
        """Each edge is turned to rise, and scaled to a speed of 1."""
        peak = self.speed[places, None]
        shape, tone = (
            np.clip(places[:, None] + x, 0, len(self.speed) - 1) for x in (_SHAPE, _MUSCLE)
        )
        rise = (self.level[shape[:, ::2]] - self.level[np.maximum(places - 16, 0), None]) / peak
        widest = scipy.ndimage.maximum_filter1d(np.abs(self.speed), _NEIGHBOURHOOD_S * RATE_HZ)
        columns = [
            np.arcsinh(2 * self.speed[shape] / peak),
            np.arcsinh(12 * rise),
            np.clip(self.muscle[tone], 0, 3) / 2,
            np.log(np.minimum(np.abs(peak) / self.noise[places, None], 100)) - 2,
            np.log(np.abs(peak) / widest[places, None]),
            self._slow_shares()[places // _SLOW_EVERY],
        ]
        return np.hstack(columns).astype(np.float32)

    def _slow_shares(self) -> Signal:
        """The spectrum around each moment, which tells whether the amplifier holds a level.

        Behind one that does not, a saccade looks much as a blink does behind one that does.
        """
        level, known = self.level[::_SLOW_EVERY], 1.0 * self.is_known[::_SLOW_EVERY]
        rate_hz = RATE_HZ // _SLOW_EVERY

        def around(values: Signal, width_s: float) -> Signal:
            total, weight = (
                scipy.ndimage.gaussian_filter1d(x, width_s * rate_hz, mode="constant")
                for x in (values * known, known)
            )
            return np.asarray(total / (weight + 1e-12))

        bands = np.diff([around(level, each) for each in _SLOW_WIDTHS_S], axis=0)
        sizes = np.log(
            [[around(np.abs(x) ** power, 8) ** (1 / power) for x in bands] for power in (0.3, 2)]
            + np.array(1e-30)
        )
        shares = (sizes - sizes[:, :1]).clip(-4, 4)[:, 1:].reshape(-1, len(level))
        return np.vstack(
            [shares, scipy.ndimage.uniform_filter1d(known, 20 * rate_hz, mode="constant")]
        ).T


def _at_rest(sizes: Signal, is_known: NDArray[np.bool_]) -> Signal:
    """The running lower quartile, which holds even if the eyes move most of the time."""
    points = np.flatnonzero(is_known[::10]) * 10
    if not len(points):
        return np.ones(len(sizes))
    count = _NOISE_WINDOW_S * RATE_HZ // 10
    if len(points) <= count:
        return np.full(len(sizes), np.percentile(sizes[points], 25))
    low = scipy.ndimage.percentile_filter(sizes[points], 25, count + 1, mode="mirror")
    return np.asarray(np.interp(np.arange(len(sizes)), points, low))


def _muscle_tone(values: Signal) -> Signal:
    """Above what an eye's own movement reaches, and without mains."""
    sections = [scipy.signal.butter(4, 28, "highpass", fs=RATE_HZ, output="sos")]
    sections += [scipy.signal.tf2sos(*scipy.signal.iirnotch(x, 10, RATE_HZ)) for x in (50, 60)]
    fast = scipy.signal.sosfiltfilt(np.vstack(sections), values)
    return np.asarray(np.sqrt(np.maximum(scipy.ndimage.uniform_filter1d(fast**2, 20), 0)))
