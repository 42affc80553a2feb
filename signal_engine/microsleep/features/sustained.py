"""Features for sustained sleep: 30 s of signal, against the person's own range around it.

The measures are those of the Sleep-EDF feature table, the one training set with light sleep from
many people, so a table row and a raw signal give the same features.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.preprocessing import band
from signal_engine.quality.eeg import CheckedSpectra
from signal_engine.quality.frames import EEG_BAND, TOP_HZ
from signal_engine.wavelet_bands import FREQUENCIES_HZ, detail_responses

Table = NDArray[np.float32]

EPOCH_S = 30
STEP_S = 10
BAND_NAMES = ("D5", "D4", "D3", "D2", "delta", "theta", "alpha")
# All are logarithms. The last four need a rate near 100 Hz, and are zero without it.
COLUMN_NAMES = (
    *("D5/D3", "D4/D3", "D2/D3", "alpha/theta", "delta/theta", "D5", "D4", "D3", "D2"),
    *("D5 burstiness", "D4 burstiness", "D3 burstiness", "D2 burstiness"),
    *("D1 burstiness", "D1", "gamma/theta", "beta/theta"),
)
SPECTRUM, BURSTINESS, FAST = slice(0, 9), slice(9, 14), slice(13, 17)
# Levels depend on the gain, and fast bands on the amplifier's filter: only their changes count.
ABSOLUTE_COLUMNS = (*range(5), *range(9, 14))
PERCENTILES_BY_REACH_EPOCHS = {30: (15, 50, 85), 90: (10, 90)}
NEIGHBOUR_EPOCHS = (-8, -1, 1, 8, -3, 3)

_SORTED_AT_ONCE = 128
_FOURIER_BANDS_HZ = ((0.5, 4.0), (4.0, 8.0), (8.0, 13.0))


def band_powers(power: NDArray[np.float32]) -> NDArray[np.float32]:
    """The power in each of `BAND_NAMES`, for each row of spectra."""
    return power @ _band_weights()


def describe_spectrum(bands: NDArray[np.floating]) -> NDArray[np.float64]:
    """The `SPECTRUM` columns, for each row of `band_powers`."""
    d5, d4, d3, d2, delta, theta, alpha = np.log(bands.astype(np.float64) + 1e-30).T
    return np.stack([d5 - d3, d4 - d3, d2 - d3, alpha - theta, delta - theta, d5, d4, d3, d2], 1)


def describe(
    bands: NDArray[np.floating],
    burstiness: NDArray[np.floating],
    fast: NDArray[np.floating] | None,
) -> Table:
    """`COLUMN_NAMES`. `fast` has the power of D1, then of gamma and beta in the unit of `bands`."""
    described = np.zeros((len(bands), len(COLUMN_NAMES)), np.float32)
    described[:, SPECTRUM] = describe_spectrum(bands)
    described[:, BURSTINESS] = np.log(np.maximum(burstiness, 0.05))
    if fast is None:
        described[:, FAST] = 0
    else:
        described[:, BURSTINESS.stop :] = np.log(fast.astype(np.float64) + 1e-30)
        described[:, -2:] -= np.log(
            bands[:, [BAND_NAMES.index("theta")]].astype(np.float64) + 1e-30
        )
    return described


def describe_windows(spectra: CheckedSpectra, centres_s: NDArray[np.int64]) -> Table:
    """The scorable seconds of the `EPOCH_S` around each centre; each must have some."""
    limits = np.clip(centres_s + np.array([[-1], [1]]) * (EPOCH_S // 2), 0, len(spectra.power))

    def total(values: NDArray[np.floating]) -> NDArray[np.float64]:
        sums = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0, dtype=np.float64)
        return np.asarray(sums[limits[1]] - sums[limits[0]])

    count = total(spectra.scorable[:, None].astype(np.float32))
    detail = np.maximum(spectra.detail, np.float32(1e-30))
    energy = np.maximum(total(detail), 1e-30)
    # Each second's own burstiness, plus that of the seconds' energies.
    weighted = total(detail * (spectra.burstiness + np.log(detail)))
    burstiness = weighted / energy - np.log(energy / count)
    fast = None
    if spectra.fast is not None:
        beta = spectra.power[:, band(13.0, TOP_HZ)].sum(axis=1) + spectra.fast[:, 0]
        fast = total(np.stack([detail[:, -1], spectra.fast[:, 1], beta], axis=1)) / count
    return describe(total(band_powers(spectra.power)) / count, burstiness, fast)


def sustained_features(spectra: CheckedSpectra) -> Table:
    """One row for every `STEP_S`-th scorable second of a channel; there must be at least one."""
    described = describe_windows(spectra, np.flatnonzero(spectra.scorable)[::STEP_S])
    return in_context(described, rows_per_epoch=EPOCH_S // STEP_S)


def in_context(described: Table, *, rows_per_epoch: int = 1) -> Table:
    """Each row's shape, and its change from the person's own range and from its neighbours.

    The range is a set of percentiles, so no part of the recording is taken to be wake.
    """
    comparisons = (
        *(
            each
            for reach, percentiles in PERCENTILES_BY_REACH_EPOCHS.items()
            for each in _running_percentiles(described, reach, percentiles, rows_per_epoch)
        ),
        *(_neighbour_mean(described, epochs, rows_per_epoch) for epochs in NEIGHBOUR_EPOCHS),
    )
    has_fast = described[:, FAST].any(axis=1, keepdims=True)
    changes = [described - each for each in comparisons]
    return np.hstack([described[:, ABSOLUTE_COLUMNS], *changes, has_fast], dtype=np.float32)


def _running_percentiles(
    described: Table, reach: int, percentiles: tuple[int, ...], rows_per_epoch: int
) -> list[Table]:
    """Measured on one row an epoch, and joined by straight lines."""
    epochs = described[::rows_per_epoch]
    at = np.arange(len(epochs))
    last_rank = np.minimum(at + reach, len(epochs) - 1) - np.maximum(at - reach, 0)
    ranks = np.rint(np.outer(percentiles, last_rank) / 100).astype(np.int64)
    beyond = np.full((epochs.shape[1], reach), np.inf, np.float32)
    windows = sliding_window_view(np.hstack([beyond, epochs.T, beyond]), 2 * reach + 1, axis=1)
    measured = np.empty((len(percentiles), *epochs.shape), np.float32)
    for first in range(0, len(epochs), _SORTED_AT_ONCE):
        part = slice(first, first + _SORTED_AT_ONCE)
        ordered = np.array(windows[:, part], order="C")
        ordered.sort()
        measured[:, part] = ordered[:, at[part] - first, ranks[:, part]].transpose(1, 2, 0)
    before, offset = np.divmod(np.arange(len(described)), rows_per_epoch)
    after, share = np.minimum(before + 1, len(epochs) - 1), offset[:, None] / rows_per_epoch
    return [each[before] + (share * (each[after] - each[before])).astype("f4") for each in measured]


def _neighbour_mean(described: Table, epochs: int, rows_per_epoch: int) -> Table:
    """The mean of that many epochs after each row, or before it if `epochs` is negative."""
    reach = abs(epochs) * rows_per_epoch
    padded = described[np.pad(np.arange(len(described)), reach, mode="reflect")]
    shifts = np.sign(epochs) * np.arange(rows_per_epoch, reach + 1, rows_per_epoch)
    total = np.zeros_like(described)
    for start in reach + shifts:
        total += padded[start : start + len(described)]
    return np.asarray(total / abs(epochs), np.float32)


@cache
def _band_weights() -> NDArray[np.float32]:
    fourier = [
        (low <= FREQUENCIES_HZ) & (high >= FREQUENCIES_HZ) for low, high in _FOURIER_BANDS_HZ
    ]
    weights = np.stack([*detail_responses()[:4], *fourier], axis=1)
    # D2 reaches past what every rate can give. The top bins stand in for the rest, taken to fall
    # as f^-1.5, so that a recording scores the same at any rate.
    top, beyond = band(17.0, TOP_HZ), slice(EEG_BAND.stop, None)
    fall = (FREQUENCIES_HZ[beyond] / FREQUENCIES_HZ[top].mean()) ** -1.5
    weights[top] += fall @ weights[beyond] / (top.stop - top.start)
    return weights[: EEG_BAND.stop].astype(np.float32)
