"""The windows that the shipped recognisers and priors are fitted on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.marked import MarkedRecording
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.learning.examples import PATTERNS, PRESENT, chosen_windows
from signal_engine.patterns.simulated import SIMULATORS, Random, between, muscle_noise
from signal_engine.patterns.windows import DEVICE_RATE_HZ


@dataclass(frozen=True, eq=False)
class RealWindows:
    samples_uv: NDArray[np.float32]
    is_ictal: NDArray[np.bool_]
    subjects: NDArray[np.str_]

    def only(self, rows: NDArray[np.bool_]) -> "RealWindows":
        return RealWindows(self.samples_uv[rows], self.is_ictal[rows], self.subjects[rows])


def real_windows(recordings: Sequence[MarkedRecording], most: int) -> RealWindows:
    samples, is_ictal, subjects = [], [], []
    for marked, windows_uv, states in chosen_windows(recordings, most):
        samples.append((windows_uv - windows_uv.mean(axis=1, keepdims=True)).astype(np.float32))
        is_ictal.append(states[:, PATTERNS.index(Pattern.ICTL)] == PRESENT)
        subjects += [marked.subject] * len(windows_uv)
    return RealWindows(np.concatenate(samples), np.concatenate(is_ictal), np.array(subjects))


def drawn(samples_uv: NDArray[np.float32], count: int, random: Random) -> NDArray[np.float32]:
    return samples_uv[random.integers(len(samples_uv), size=count)]


def with_pattern(
    backgrounds_uv: NDArray[np.float32], pattern: Pattern, random: Random
) -> NDArray[np.float32]:
    """Either way up, and in proportion to the background's size."""
    length = backgrounds_uv.shape[1]
    shapes = np.array([SIMULATORS[pattern](length, DEVICE_RATE_HZ, random) for _ in backgrounds_uv])
    sizes_uv = np.clip(backgrounds_uv.std(axis=1, keepdims=True), 4, 30)
    signs = random.choice([-1, 1], sizes_uv.shape)
    return np.asarray(backgrounds_uv + signs * sizes_uv * shapes, np.float32)


def from_other_amplifiers(samples_uv: NDArray[np.float32], random: Random) -> NDArray[np.float32]:
    """With another gain, bandwidth, noise, resting tone and mains, so that none marks a class."""
    count, length = samples_uv.shape

    def each(lowest: float, highest: float, share: float, otherwise: float) -> NDArray[np.float64]:
        values = np.array([between(lowest, highest, random) for _ in range(count)])
        return np.where(random.random(count) < share, values, otherwise)[:, None]

    frequencies_hz = np.arange(length) * DEVICE_RATE_HZ / (2 * length)
    noisy = samples_uv * each(0.6, 1.6, 1, 1)
    noisy += each(0.3, 3, 0.5, 0) * random.standard_normal((count, length))
    tones = np.array([muscle_noise(length, DEVICE_RATE_HZ, random) for _ in range(count)])
    noisy += each(0.1, 0.5, 0.35, 0) * samples_uv.std(axis=1, keepdims=True).clip(max=12) * tones
    passed = 1 / np.sqrt(1 + (frequencies_hz / each(32, 130, 0.6, 1e4)) ** 12)
    varied = scipy.fft.idct(scipy.fft.dct(noisy) * passed)
    mains_hz = random.choice([50, 60], (count, 1)) + random.normal(0, 0.04, (count, 1))
    turns = mains_hz * np.arange(length) / DEVICE_RATE_HZ + random.random((count, 1))
    return np.asarray(varied + each(1, 200, 0.25, 0) * np.sin(2 * np.pi * turns), np.float32)
