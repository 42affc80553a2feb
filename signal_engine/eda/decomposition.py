"""Level and responses by non-negative deconvolution.

A response rises within a second and takes several to fall, so one that follows another starts
higher, and no frequency filter can part them. Undoing the response's known shape can.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.signal only when it is used, which spares every command a second
from numpy.typing import NDArray

from signal_engine.core.recording import Channel
from signal_engine.resampling import blocks, read_evenly

RATE_HZ = 5
RISE_S, FALL_S = 0.75, 2.0  # the time constants of a response, a Bateman function
SMOOTHING_S = 0.4
LEVEL_WINDOW_S = 20.0  # anything slower than this is level
SOLVER_STEPS = 150
_MARGIN_S = 60

_POLES = np.poly(np.exp(-1 / (RATE_HZ * np.array([RISE_S, FALL_S]))))
_GAIN = np.array([_POLES.sum()])  # so that a steady driver gives a conductance of the same size


@dataclass(frozen=True, eq=False)
class Decomposition:
    """At `RATE_HZ` and in the signal's unit. `response` is `driver` after the response's shape."""

    level: NDArray[np.float64]
    response: NDArray[np.float64]
    driver: NDArray[np.float64]


def decompose(conductance: NDArray[np.float64]) -> Decomposition:
    """`conductance` is at `RATE_HZ`, without gaps. The driver is never negative."""
    settled = scipy.signal.lfiltic(_POLES, _GAIN, [], conductance[[0, 0]])
    inverted, _ = scipy.signal.lfilter(_POLES, _GAIN, conductance, zi=settled)
    inverted = scipy.ndimage.gaussian_filter1d(inverted, SMOOTHING_S * RATE_HZ)
    window = round(LEVEL_WINDOW_S * RATE_HZ)
    # Between responses the driver rests on the level, so its lower envelope is the level.
    floor = scipy.ndimage.grey_opening(
        scipy.ndimage.median_filter(inverted, 2 * RATE_HZ + 1), window
    )
    level = scipy.ndimage.gaussian_filter1d(floor, window / 4)
    driver = _non_negative_driver(conductance - level, np.maximum(inverted - level, 0))
    return Decomposition(level, respond(driver), driver)


def decompose_channel(channel: Channel, second_count: int) -> Decomposition:
    """A block at a time. Every part is NaN where the channel has no samples."""
    parts = np.full((3, second_count * RATE_HZ), np.nan)
    for block in blocks(second_count, _MARGIN_S):
        conductance, is_known = read_evenly(channel, block.window, RATE_HZ)
        found = decompose(conductance)
        known = np.where(is_known, [found.level, found.response, found.driver], np.nan)
        first, stop = block.seconds.start * RATE_HZ, block.seconds.stop * RATE_HZ
        parts[:, first:stop] = known[:, block.inside(RATE_HZ)]
    return Decomposition(*parts)


def respond(driver: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(scipy.signal.lfilter(_GAIN, _POLES, driver))


def _non_negative_driver(
    target: NDArray[np.float64], start: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Least squares by accelerated projected gradient, which needs no matrix at any length."""
    driver = ahead = start
    for step in range(SOLVER_STEPS):
        gradient = respond((respond(ahead) - target)[::-1])[::-1]
        driver, previous = np.maximum(ahead - gradient, 0), driver
        ahead = driver + step / (step + 3) * (driver - previous)
    return driver
