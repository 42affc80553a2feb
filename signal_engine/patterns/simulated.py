"""The six patterns, simulated from textbook descriptions, for a background of unit amplitude."""

from collections.abc import Callable, Mapping

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.patterns.kinds import Pattern

Signal = NDArray[np.float64]
Random = np.random.Generator
Simulator = Callable[[int, float, Random], Signal]
"""From a number of samples and their rate."""


def tonic_clonic(length: int, rate_hz: float, random: Random) -> Signal:
    """Fast rhythm under steady muscle, then jerks that slow down. A short piece has one part."""
    progress = np.linspace(0, 1, length) * min(1, length / rate_hz / 30)
    progress += random.uniform(0, 1 - progress[-1])
    is_clonic = scipy.special.expit((progress - 0.35) * 25)
    jerks = _phase(random.uniform(4.5, 6) * 0.22**progress, rate_hz, random)
    fast = np.sin(2 * np.pi * _phase(random.uniform(9, 13) * 0.4**progress, rate_hz, random))
    burst = np.exp(-(((jerks % 1 - 0.2) / random.uniform(0.1, 0.2)) ** 2))
    slow = np.sin(2 * np.pi * jerks + 2) + 0.4 * np.sin(4 * np.pi * jerks)
    brain = (1 - is_clonic) * fast + is_clonic * (slow + burst * np.sin(14 * np.pi * jerks))
    tone = muscle_noise(length, rate_hz, random) * (1 - is_clonic + 1.5 * is_clonic * burst)
    return np.asarray(between(4, 14, random) * (brain + between(0.3, 1.5, random) * tone))


def absence(length: int, rate_hz: float, random: Random) -> Signal:
    """Spike and wave at about 3 Hz, a little faster at its start."""
    pace_hz = random.uniform(2.5, 3.8) * np.linspace(1.06, 0.94, length)
    turn = _phase(pace_hz, rate_hz, random, 0.025) % 1
    spike = np.exp(-(((turn - 0.15) / random.uniform(0.035, 0.07)) ** 2))
    trough = np.exp(-(((turn - 0.28) / 0.07) ** 2))
    wave = np.exp(-(((turn - 0.62) / random.uniform(0.16, 0.22)) ** 2))
    shape = between(0.5, 1.8, random) * (spike - random.uniform(0.2, 0.7) * trough) + wave
    swell = 1 + 0.12 * _wander(length, rate_hz, random)
    return np.asarray(between(6, 25, random) * swell * (shape - shape.mean()))


def spikes(length: int, rate_hz: float, random: Random) -> Signal:
    """Spikes or sharp waves of 20 to 200 ms, each with a slow wave, alone or in irregular runs."""
    time_s, width_s = np.arange(length) / rate_hz, between(0.009, 0.04, random)
    signal, slow_share = np.zeros(length), random.uniform(0.15, 0.6)
    for at_s in _moments(time_s[-1], between(0.3, 2.0, random), random):
        since_s = time_s - at_s
        sharp = _bump(since_s, width_s, 1.4 * width_s)
        after = _bump(since_s - 3 * width_s, 1.5 * width_s, 2 * width_s)
        slow = _bump(since_s - 0.17 - 2 * width_s, 0.07, 0.1)
        signal += random.uniform(0.75, 1.25) * (sharp - 0.4 * after + slow_share * slow)
    return between(6, 18, random) * signal


def eye_movement(length: int, rate_hz: float, random: Random) -> Signal:
    """Blinks, or the steps of a changing gaze behind an amplifier's high-pass."""
    time_s, signal = np.arange(length) / rate_hz, np.zeros(length)
    is_blink, rise_s, decay_s = (
        random.random() < 0.6,
        between(0.05, 0.14, random),
        between(0.2, 2, random),
    )
    for number, at_s in enumerate(_moments(time_s[-1], between(0.3, 1.3, random), random)):
        since_s = time_s - at_s
        step = scipy.special.expit(since_s / 0.015) * np.exp(-np.maximum(since_s, 0) / decay_s)
        blink = _bump(since_s, rise_s, 1.7 * rise_s)
        signal += random.uniform(0.7, 1.3) * (blink if is_blink else 0.7 * step * (-1) ** number)
    return between(5, 30, random) * signal


def chewing(length: int, rate_hz: float, random: Random) -> Signal:
    """Bursts of muscle once or twice a second, on a slow wave from the jaw and tongue."""
    phase = 2 * np.pi * _phase(np.full(length, random.uniform(0.8, 2.0)), rate_hz, random, 0.1)
    bursts = muscle_noise(length, rate_hz, random) * np.maximum(np.sin(phase), 0) ** 2
    sway = np.sin(phase + random.uniform(0, 6))
    return np.asarray(between(2, 16, random) * bursts + between(0.3, 4, random) * sway)


def muscle(length: int, rate_hz: float, random: Random) -> Signal:
    """A contraction that swells and eases."""
    swell = np.exp(random.uniform(0.1, 0.6) * _wander(length, rate_hz, random))
    return between(1.2, 14, random) * swell * muscle_noise(length, rate_hz, random)


SIMULATORS: Mapping[Pattern, Simulator] = {
    Pattern.TCSZ: tonic_clonic,
    Pattern.ABSZ: absence,
    Pattern.SPSW: spikes,
    Pattern.EYEM: eye_movement,
    Pattern.CHEW: chewing,
    Pattern.MUSC: muscle,
}


def between(lowest: float, highest: float, random: Random) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(random.uniform(np.log(lowest), np.log(highest))))


def _moments(length_s: float, per_s: float, random: Random) -> Signal:
    """At least one, and none at the very ends."""
    return random.uniform(0.25, length_s - 0.4, max(1, random.poisson(per_s * length_s)))


def _bump(since_s: Signal, rise_s: float, fall_s: float) -> Signal:
    return np.asarray(np.exp(-0.5 * (since_s / np.where(since_s < 0, rise_s, fall_s)) ** 2))


def _phase(pace_hz: Signal, rate_hz: float, random: Random, unsteadiness: float = 0.06) -> Signal:
    """In turns."""
    drift = np.exp(unsteadiness * _wander(len(pace_hz), rate_hz, random))
    return np.asarray(random.random() + np.cumsum(pace_hz * drift) / rate_hz)


def _wander(length: int, rate_hz: float, random: Random) -> Signal:
    knots = random.standard_normal(int(2 * length / rate_hz) + 2)
    return np.asarray(np.interp(2 * np.arange(length) / rate_hz, np.arange(len(knots)), knots))


def muscle_noise(length: int, rate_hz: float, random: Random) -> Signal:
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    low, high = frequencies_hz / random.uniform(18, 45), frequencies_hz / random.uniform(60, 160)
    gains = low**2 / np.sqrt((1 + low**4) * (1 + high**4))
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * gains, length)
    return np.asarray(noise / noise.std())
