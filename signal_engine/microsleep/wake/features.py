"""WAKE's features of each epoch: temporal, saccade, blink, spectral and non-linear.

An epoch is five steps long, so each feature is built from sums or extremes over steps and no
sample is visited five times. Powers and their ratios are given as logarithms.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pywt
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.eyes.blinks import find_blinks
from signal_engine.microsleep.wake.bands import RATE_HZ, Signal
from signal_engine.microsleep.wake.epochs import STEPS_PER_EPOCH, EpochBlock

SACCADE_LEVEL = 4  # a Haar wavelet of 64 ms, about as long as a saccade
ORDER_DELAY = 3  # samples between the three values whose order the entropy counts
HIGUCHI_DELAYS = (1, 2, 4, 8)
_TINY = 1e-12

_TEMPORAL = ("mean", "variance", "min", "max", "mobility", "complexity", "skewness", "kurtosis")
_SACCADE = ("mean_velocity", "max_velocity", "mean_acceleration", "max_acceleration", "range")
_BLINK = ("mean_amplitude", "max_amplitude", "closing_velocity", "opening_velocity", "closing_s")
_SPECTRAL = (
    *("theta", "alpha", "beta", "total", "theta_share", "alpha_share", "beta_share"),
    *("theta_over_beta", "alpha_over_beta", "theta_over_alpha", "theta_over_alpha_beta"),
    *("theta_alpha_over_beta", "theta_alpha_over_alpha_beta", "alpha_over_theta_beta"),
)
FEATURE_NAMES = (
    *(f"{each}_{name}" for each in ("heog", "veog", "emg", "eda") for name in _TEMPORAL),
    *(f"saccade_{name}" for name in _SACCADE),
    *(f"blink_{name}" for name in _BLINK),
    *(f"eeg{ear}_{name}" for ear in (1, 2) for name in _SPECTRAL),
    *(f"eeg{ear}_{name}" for ear in (1, 2) for name in ("entropy", "fractal_dimension")),
)


@dataclass(frozen=True)
class _Cutter:
    """Reduces a block's samples to one value an epoch."""

    samples: slice
    step: int

    def reduce(self, values: NDArray[Any], how: Callable[..., Any]) -> Signal:
        return self.join(how(values[self.samples].reshape(-1, self.step), axis=1), how)

    def mean(self, values: NDArray[Any]) -> Signal:
        return self.reduce(values, np.mean)

    def gather(self, at: NDArray[np.int64], values: Signal, how: np.ufunc) -> Signal:
        """The sum or the largest of the `values` that lie in each epoch; 0 if none does."""
        by_step = np.zeros((self.samples.stop - self.samples.start) // self.step)
        inside = (at >= self.samples.start) & (at < self.samples.stop)
        how.at(by_step, (at[inside] - self.samples.start) // self.step, values[inside])
        return self.join(by_step, how.reduce)

    @staticmethod
    def join(by_step: Signal, how: Callable[..., Any]) -> Signal:
        return np.asarray(how(sliding_window_view(by_step, STEPS_PER_EPOCH), axis=1))


def epoch_features(block: EpochBlock, step_samples: int) -> NDArray[np.float32]:
    """A row an epoch, a column for each of `FEATURE_NAMES`."""
    bands, cutter = block.bands, _Cutter(block.samples, step_samples)
    in_time = (bands.horizontal_eog, bands.vertical_eog, bands.emg, bands.eda_response)
    columns = [
        *(column for each in in_time for column in _temporal(each, cutter)),
        *_saccades(bands.horizontal_eog, cutter),
        *_blinks(bands.vertical_eog, bands.is_recorded, cutter),
        *(column for ear in bands.rhythms for column in _spectral(ear, cutter)),
        *(column for ear in bands.rhythms for column in _non_linear(sum(ear[1:], ear[0]), cutter)),
    ]
    return np.stack(columns, axis=1, dtype=np.float32)


def _temporal(values: Signal, cutter: _Cutter) -> list[Signal]:
    squares, slope = values * values, np.diff(values)
    mean, second, third, fourth = map(
        cutter.mean, (values, squares, squares * values, squares * squares)
    )
    variance = np.maximum(second - mean**2, 0) + _TINY
    slope_power, bend_power = (cutter.mean(x * x) + _TINY**2 for x in (slope, np.diff(slope)))
    mobility = np.sqrt(slope_power / variance)
    skewness = (third - 3 * mean * second + 2 * mean**3) / variance**1.5
    kurtosis = (fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4) / variance**2
    # Rounding can take these past what a thousand samples can give when the signal barely moves.
    return [
        mean,
        np.log(variance),
        cutter.reduce(values, np.min),
        cutter.reduce(values, np.max),
        mobility,
        np.log(np.sqrt(bend_power / slope_power) / mobility),
        np.clip(skewness, -50, 50),
        np.log(np.clip(kurtosis, 1, 2500)),
    ]


def _saccades(eog: Signal, cutter: _Cutter) -> list[Signal]:
    """A Haar detail is the difference of two neighbouring means, and so a smoothed velocity."""
    length = 2**SACCADE_LEVEL
    padded = np.pad(eog, (length // 2, -(len(eog) + length // 2) % length), mode="edge")
    detail = pywt.swt(padded, "haar", level=SACCADE_LEVEL, trim_approx=True)[1]
    velocity = detail * (4 * RATE_HZ / length**1.5)
    speed, acceleration = np.abs(velocity), np.abs(np.diff(velocity)) * RATE_HZ
    extents = [
        *(cutter.reduce(each, how) for each in (speed, acceleration) for how in (np.mean, np.max)),
        cutter.reduce(eog, np.max) - cutter.reduce(eog, np.min),
    ]
    return [np.log(each + _TINY) for each in extents]


def _blinks(eog: Signal, is_recorded: NDArray[np.bool_], cutter: _Cutter) -> list[Signal]:
    blinks = find_blinks(eog, RATE_HZ, is_recorded)
    at = blinks.peak_sample
    count = np.maximum(cutter.gather(at, np.ones(len(at)), np.add), 1)
    sizes = [
        cutter.gather(at, blinks.height, np.add) / count,
        cutter.gather(at, blinks.height, np.maximum),
        cutter.gather(at, blinks.closing_speed, np.maximum),
        cutter.gather(at, blinks.opening_speed, np.maximum),
    ]
    return [*map(np.log1p, sizes), cutter.gather(at, blinks.closing_s, np.add) / count]


def _spectral(rhythms: list[Signal], cutter: _Cutter) -> list[Signal]:
    theta, alpha, beta = (cutter.mean(each * each) + _TINY for each in rhythms)
    total, slow, fast = theta + alpha + beta, theta + alpha, alpha + beta
    powers = (theta, alpha, beta, total, theta / total, alpha / total, beta / total)
    ratios = (theta / beta, alpha / beta, theta / alpha, theta / fast)
    return list(np.log([*powers, *ratios, slow / beta, slow / fast, alpha / (theta + beta)]))


def _non_linear(eeg: Signal, cutter: _Cutter) -> list[Signal]:
    """Permutation entropy of order three, from 0 to 1, and Higuchi's fractal dimension."""
    first, second, third = (eeg[each * ORDER_DELAY :][: cutter.samples.stop] for each in range(3))
    order = (first > second).view(np.uint8) + 2 * (second > third).view(np.uint8)
    order += 4 * (first > third).view(np.uint8)
    shares = np.array([cutter.mean(order == each) for each in (0, 1, 2, 5, 6, 7)])
    entropy = scipy.special.entr(shares).sum(axis=0) / np.log(len(shares))
    lengths = [cutter.mean(np.abs(eeg[k:] - eeg[:-k])) / k**2 + _TINY for k in HIGUCHI_DELAYS]
    return [entropy, -np.polyfit(np.log(HIGUCHI_DELAYS), np.log(lengths), 1)[0]]
