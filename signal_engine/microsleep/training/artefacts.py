"""Simulated artefacts, for a background of unit amplitude. Raw training wake has few of them."""

from collections.abc import Callable, Mapping

import numpy as np
import scipy
from numpy.typing import NDArray

Signal = NDArray[np.float64]
Simulator = Callable[[int, int, np.random.Generator], Signal]
"""From a number of samples and their rate."""


def blinks(length: int, rate_hz: int, random: np.random.Generator) -> Signal:
    """From quick to drowsy, and from rare to a flurry."""
    rise_s, fall_s = np.array([0.05, 0.09]) * np.exp(random.normal(0.1, 0.4))
    time_s = np.arange(-rate_hz, rate_hz) / rate_hz
    blink = np.exp(-0.5 * (time_s / np.where(time_s < 0, rise_s, fall_s)) ** 2)
    onsets = _onsets(length, rate_hz, _between(0.1, 2.0, random), random)
    heights = _between(2, 20, random) * np.exp(random.normal(0, 0.3, length))
    return np.asarray(scipy.signal.fftconvolve(onsets * heights, blink, mode="same"))


def glances(length: int, rate_hz: int, random: np.random.Generator) -> Signal:
    """Steps as the eyes move, behind an amplifier's high-pass."""
    onsets = _onsets(length, rate_hz, _between(0.3, 2.0, random), random)
    gaze = random.normal(0, _between(1, 6, random), int(onsets.sum()) + 1)[np.cumsum(onsets)]
    steps = np.convolve(np.diff(gaze, prepend=gaze[0]), np.hanning(7) / 3, mode="same")
    return _leaky_sum(steps, _between(0.3, 3.0, random), rate_hz)


def chewing(length: int, rate_hz: int, random: np.random.Generator) -> Signal:
    """Bursts of muscle activity once or twice a second, on a slow wave from the jaw and tongue."""
    pace_hz = random.uniform(0.8, 2.2) * np.exp(0.15 * _wander(length, rate_hz, random))
    phase = 2 * np.pi * np.cumsum(pace_hz) / rate_hz
    high_pass = scipy.signal.butter(2, random.uniform(15, 35), "highpass", fs=rate_hz, output="sos")
    muscle = scipy.signal.sosfilt(high_pass, random.standard_normal(length))
    bursts = _between(1, 12, random) * muscle * np.maximum(np.sin(phase), 0) ** 2
    wave = np.sin(phase + random.uniform(0, 6)) + random.uniform(0, 0.5) * np.sin(2 * phase)
    return np.asarray(bursts + _between(0.5, 8, random) * wave)


def loose_electrode(length: int, rate_hz: int, random: np.random.Generator) -> Signal:
    """A baseline that wanders or sways, and pops that die away."""
    steps = random.standard_normal(length) * _between(2, 30, random) / np.sqrt(rate_hz)
    drift = _leaky_sum(steps, _between(0.2, 5.0, random), rate_hz)
    if random.random() < 0.5:
        low_pass = scipy.signal.butter(2, random.uniform(1, 4), fs=rate_hz, output="sos")
        drift = scipy.signal.sosfilt(low_pass, drift)
    onsets = _onsets(length, rate_hz, _between(0.05, 1.5, random), random)
    pops = onsets * random.normal(0, _between(2, 15, random), length)
    return drift * (random.random() < 0.8) + _leaky_sum(pops, _between(0.1, 1.0, random), rate_hz)


SIMULATORS: Mapping[str, Simulator] = {
    "blinks": blinks,
    "glances": glances,
    "chewing": chewing,
    "electrode drift and pops": loose_electrode,
}


def _between(lowest: float, highest: float, random: np.random.Generator) -> float:
    return float(np.exp(random.uniform(np.log(lowest), np.log(highest))))


def _onsets(
    length: int, rate_hz: int, per_s: float, random: np.random.Generator
) -> NDArray[np.bool_]:
    return random.random(length) < per_s / rate_hz


def _leaky_sum(steps: Signal, time_constant_s: float, rate_hz: int) -> Signal:
    return np.asarray(
        scipy.signal.lfilter([1], [1, -np.exp(-1 / (time_constant_s * rate_hz))], steps)
    )


def _wander(length: int, rate_hz: int, random: np.random.Generator) -> Signal:
    knots = random.standard_normal(length // rate_hz + 2)
    return np.asarray(np.interp(np.arange(length) / rate_hz, np.arange(len(knots)), knots))
