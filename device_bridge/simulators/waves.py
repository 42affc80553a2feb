"""Textbook rhythms, in microvolts at `RATE_HZ`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Span

RATE_HZ = 200

Signal = NDArray[np.float64]


def eeg(random: np.random.Generator, asleep: Signal, alpha_hz: float, alpha_uv: float) -> Signal:
    """Alpha, beta and muscle tone while awake; theta on a slower, larger background asleep."""
    length = len(asleep)
    awake_uv = (
        9 * background(random, length, slope=1.1)
        + alpha_uv * rhythm(random, length, alpha_hz, 0.7)
        + 4 * rhythm(random, length, 20, 6)
        + 2.5 * rhythm(random, length, 50, 20)
    )
    asleep_uv = (
        18 * background(random, length, slope=1.8)
        + 11 * rhythm(random, length, 5.2, 1.3)
        + 2.5 * rhythm(random, length, 13, 2)
    )
    return awake_uv * (1 - asleep) + asleep_uv * asleep


def blinks(random: np.random.Generator, length: int) -> Signal:
    blinks_per_s = 0.25
    onsets = random.random(length) < blinks_per_s / RATE_HZ
    heights_uv = onsets * random.uniform(90, 160, length)
    return np.convolve(heights_uv, np.hanning(round(0.35 * RATE_HZ)), mode="same")


def rhythm(random: np.random.Generator, length: int, centre_hz: float, width_hz: float) -> Signal:
    frequencies_hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
    return _noise(random, length, np.exp(-0.25 * ((frequencies_hz - centre_hz) / width_hz) ** 2))


def background(random: np.random.Generator, length: int, slope: float) -> Signal:
    """Noise whose power falls as frequency ** -slope, behind an amplifier's high-pass."""
    frequencies_hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
    high_pass = frequencies_hz / np.hypot(frequencies_hz, 0.3)
    return _noise(random, length, high_pass * np.hypot(frequencies_hz, 1.0) ** (-slope / 2))


def _noise(random: np.random.Generator, length: int, amplitudes: Signal) -> Signal:
    """Gaussian noise with that amplitude spectrum and a standard deviation of one."""
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * amplitudes, length)
    return np.asarray(noise / noise.std(), np.float64)


def faded(mask: NDArray[np.bool_], over_s: float, rate_hz: float = RATE_HZ) -> Signal:
    ramp = np.hanning(round(over_s * rate_hz))
    return np.convolve(mask, ramp / ramp.sum(), mode="same")


def mask_of(spans: Sequence[Span], length: int, rate_hz: float = RATE_HZ) -> NDArray[np.bool_]:
    mask = np.zeros(length, bool)
    for span in spans:
        mask[round(span.onset_s * rate_hz) : round(span.end_s * rate_hz)] = True
    return mask
