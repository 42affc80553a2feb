"""eBP as published (Pham, 5.4 and 5.5), with its two thresholds made free of scale."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.blood_pressure.pulses import RATE_HZ, Signal
from signal_engine.blood_pressure.reading import Pressures

WINDOW_S, HOP_S = 4.0, 0.4

_BAND_HZ = (0.42, 3.33)
_FILTER_S = 6
_MOST_INTERVAL_VARIATION = 0.15  # SD over mean
_MOST_ENTROPY_VARIATION = 0.3
_SMOOTHING_WINDOWS = 25  # the thesis does not give the kernel's width
_CLEANEST = 10


@dataclass(frozen=True, eq=False)
class Published:
    """The arrays have a value for each window. Without a local maximum there are no `pressures`."""

    centres_s: Signal
    is_qualified: NDArray[np.bool_]
    pressures_mmhg: Signal
    amplitudes: Signal
    pressures: Pressures | None = None
    beta: float | None = None


def published_estimate(pulse: Signal, pressure_mmhg: Signal, period_s: float) -> Published:
    wave, length = _filtered(pulse), round(WINDOW_S * RATE_HZ)
    firsts = np.arange(0, len(wave) - length + 1, round(HOP_S * RATE_HZ))
    peaks, _ = scipy.signal.find_peaks(wave, distance=max(1, 0.6 * period_s * RATE_HZ))
    bottoms = np.array([a + wave[a:b].argmin() for a, b in pairwise(peaks)], int)
    rows = [_window(wave, peaks, bottoms, first, first + length) for first in firsts.tolist()]
    amplitudes, betas, faults = np.array(rows).reshape(-1, 3).T
    is_qualified, centres = faults < 1, firsts + length // 2
    pressures = scipy.ndimage.median_filter(pressure_mmhg, RATE_HZ + 1, mode="nearest")[centres]
    if is_qualified.sum() < _CLEANEST:
        return Published(centres / RATE_HZ, is_qualified, pressures, np.zeros(len(centres)))
    kernel = scipy.signal.windows.gaussian(_SMOOTHING_WINDOWS, _SMOOTHING_WINDOWS / 5)
    bridged = np.interp(centres, centres[is_qualified], amplitudes[is_qualified])
    smooth = scipy.ndimage.convolve1d(bridged, kernel / kernel.sum(), mode="nearest")
    parts = (centres / RATE_HZ, is_qualified, pressures, smooth)
    # The drift as deflation starts only falls, so it has no local maximum.
    if not len(maxima := scipy.signal.find_peaks(smooth)[0]):
        return Published(*parts)
    at_mean = maxima[smooth[maxima].argmax()]
    at_diastolic = at_mean + np.gradient(smooth)[at_mean:].argmin()
    beta = float(betas[np.argsort(faults)[:_CLEANEST]].mean())
    mean, diastolic = float(pressures[at_mean]), float(pressures[at_diastolic])
    systolic = (mean - (1 - beta) * diastolic) / beta
    return Published(
        *parts, Pressures(systolic, diastolic, mean) if mean > diastolic else None, beta
    )


def _filtered(pulse: Signal) -> Signal:
    taps = scipy.signal.firwin(_FILTER_S * RATE_HZ + 1, _BAND_HZ, pass_zero=False, fs=RATE_HZ)
    padded = np.pad(scipy.signal.detrend(pulse), len(taps) // 2, "reflect", reflect_type="odd")
    return np.asarray(scipy.signal.fftconvolve(padded, taps - taps.mean(), "valid"))


def _window(
    wave: Signal, peaks: NDArray[np.int64], bottoms: NDArray[np.int64], first: int, stop: int
) -> tuple[float, float, float]:
    """Amplitude, β, and the worse of the two variations as a share of its threshold.

    `bottoms[i]` follows `peaks[i]`. A pulse runs from bottom to bottom, and belongs to the window
    that has its peak, so that a slow heart still has two in each.
    """
    own = 1 + np.flatnonzero((peaks[1:-1] >= first) & (peaks[1:-1] < stop))
    if len(own) < 2:
        return 0, 0, np.inf
    starts, tops, ends = bottoms[own - 1], peaks[own], bottoms[own]
    pulses = [wave[a:b] for a, b in zip(starts, ends, strict=True)]
    energy = np.mean([each @ each for each in pulses])
    entropies = [scipy.special.entr(each**2 / energy).sum() for each in pulses]
    intervals = peaks[own + 1] - tops
    fault = max(
        intervals.std() / intervals.mean() / _MOST_INTERVAL_VARIATION,
        np.std(entropies) / np.mean(entropies) / _MOST_ENTROPY_VARIATION,
    )
    beta = float(np.mean((tops - starts) / (ends - starts)))
    return float(np.mean(wave[tops] - wave[ends])), beta, fault
