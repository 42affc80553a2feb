"""Features for sustained sleep: 30 s of spectrum, against the half hour around it.

The bands are those of the Sleep-EDF feature table, the one training set with light sleep from many
people. Each is a weighted sum of a spectrum, so a table row and a raw signal give the same
features.
"""

from functools import cache

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import ndimage

from signal_engine.preprocessing import BIN_HZ, band
from signal_engine.quality import EEG_BAND, TOP_HZ

EPOCH_S = 30
STEP_S = 5
REFERENCE_REACH_EPOCHS = 30
BAND_NAMES = ("D5", "D4", "D3", "D2", "delta", "theta", "alpha")

_TABLE_RATE_HZ = 100.0
_FOURIER_BANDS_HZ = ((0.5, 4.0), (4.0, 8.0), (8.0, 13.0))
_REFERENCE_PERCENTILES = (15, 50, 85)
_NEIGHBOUR_EPOCHS = (-8, -1, 1, 8)
_SHAPE_COUNT = 5


def band_powers(power: NDArray[np.float32]) -> NDArray[np.float64]:
    """The power in each of `BAND_NAMES`, for each row of spectra."""
    return np.asarray(power @ _band_weights(), np.float64)


def describe(bands: NDArray[np.float64]) -> NDArray[np.float64]:
    """Five log ratios for the spectrum's shape, then four log levels, for each row of bands."""
    d5, d4, d3, d2, delta, theta, alpha = np.log(bands + 1e-30).T
    return np.stack([d5 - d3, d4 - d3, d2 - d3, alpha - theta, delta - theta, d5, d4, d3, d2], 1)


def sustained_features(
    power: NDArray[np.float32], scorable: NDArray[np.bool_]
) -> NDArray[np.float32]:
    """One row for every `STEP_S`-th scorable second of a channel; there must be at least one."""
    window = np.ones(EPOCH_S + 1)
    totals = ndimage.convolve1d(band_powers(power) * scorable[:, None], window, axis=0)
    counts = ndimage.convolve1d(scorable.astype(np.float64), window)
    seconds = np.flatnonzero(scorable)[::STEP_S]
    described = describe(totals[seconds] / counts[seconds, None])
    return in_context(described, rows_per_epoch=EPOCH_S // STEP_S)


def in_context(described: NDArray[np.float64], *, rows_per_epoch: int = 1) -> NDArray[np.float32]:
    """Each row's shape, and its change from the person's own range and from its neighbours.

    The range is a set of percentiles, so no part of the recording is taken to be wake.
    """
    comparisons = (
        *_running_percentiles(described, rows_per_epoch),
        *(_neighbour_mean(described, epochs, rows_per_epoch) for epochs in _NEIGHBOUR_EPOCHS),
    )
    changes = [described - each for each in comparisons]
    return np.hstack([described[:, :_SHAPE_COUNT], *changes], dtype=np.float32)


def _running_percentiles(
    described: NDArray[np.float64], rows_per_epoch: int
) -> NDArray[np.float64]:
    """Measured once an epoch and joined by straight lines; the first axis is the percentile."""
    reach = REFERENCE_REACH_EPOCHS * rows_per_epoch
    rows = np.arange(len(described))
    knots = rows[::rows_per_epoch]
    measured = np.empty((len(_REFERENCE_PERCENTILES), len(knots), described.shape[1]))
    for index, knot in enumerate(knots.tolist()):
        ordered = np.sort(described[max(0, knot - reach) : knot + reach + 1], axis=0)
        ranks = [round(each / 100 * (len(ordered) - 1)) for each in _REFERENCE_PERCENTILES]
        measured[:, index] = ordered[ranks]
    return np.apply_along_axis(lambda values: np.interp(rows, knots, values), 1, measured)


def _neighbour_mean(
    described: NDArray[np.float64], epochs: int, rows_per_epoch: int
) -> NDArray[np.float64]:
    """The mean of that many epochs after each row, or before it if `epochs` is negative."""
    reach = abs(epochs) * rows_per_epoch
    padded = np.pad(described, ((reach, reach), (0, 0)), mode="reflect")
    shifts = np.sign(epochs) * np.arange(rows_per_epoch, reach + 1, rows_per_epoch)
    total = np.zeros_like(described)
    for start in reach + shifts:
        total += padded[start : start + len(described)]
    return total / abs(epochs)


@cache
def _band_weights() -> NDArray[np.float32]:
    frequencies_hz = np.arange(band(0, _TABLE_RATE_HZ / 2).stop) * BIN_HZ
    fourier = [
        (frequencies_hz >= low) & (frequencies_hz <= high) for low, high in _FOURIER_BANDS_HZ
    ]
    weights = np.stack([*_wavelet_responses(frequencies_hz), *fourier], axis=1)
    # D2 reaches past what every rate can give. The top bins stand in for the rest, taken to fall
    # as f^-1.5, so that a recording scores the same at any rate.
    top, beyond = band(17.0, TOP_HZ), slice(EEG_BAND.stop, None)
    fall = (frequencies_hz[beyond] / frequencies_hz[top].mean()) ** -1.5
    weights[top] += fall @ weights[beyond] / (top.stop - top.start)
    return weights[: EEG_BAND.stop].astype(np.float32)


def _wavelet_responses(frequencies_hz: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """The share of each frequency's power that db4 at 100 Hz puts in D5, D4, D3 and D2."""
    wavelet = pywt.Wavelet("db4")
    passed = np.ones_like(frequencies_hz)
    details = []
    for level in range(5):
        delay = np.exp(-2j * np.pi * frequencies_hz * 2**level / _TABLE_RATE_HZ)
        details.append(passed * np.abs(np.polyval(wavelet.dec_hi, delay)) ** 2 / 2)
        passed = passed * np.abs(np.polyval(wavelet.dec_lo, delay)) ** 2 / 2
    return details[:0:-1]
