"""The wavelets on offer, and the matrix that builds a window from its coefficients in one."""

import warnings
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pywt
from numpy.typing import NDArray

from signal_engine.core.errors import InputError

MODE = "periodization"
RECOVERY_LEVELS = 7
WAVELETS: tuple[str, ...] = (
    *(f"db{order}" for order in range(1, 16)),
    *(f"coif{order}" for order in range(1, 6)),
    *(f"fk{taps}" for taps in (4, 6, 8, 14, 18, 22)),
    *(f"sym{order}" for order in range(2, 16)),
    *pywt.wavelist("bior"),
    *pywt.wavelist("rbio"),
)


def check_wavelet(name: object) -> None:
    if name not in WAVELETS:
        raise InputError(
            f"“{name}” is not a wavelet. There are db1 to db15, coif1 to coif5, fk4 to fk22, "
            "sym2 to sym15, bior1.1 to bior6.8 and rbio1.1 to rbio6.8."
        )


@cache
def wavelet(name: str) -> Any:
    check_wavelet(name)
    if not name.startswith("fk"):
        return pywt.Wavelet(name)
    bank = pywt.orthogonal_filter_bank(fejer_korovkin(int(name.removeprefix("fk"))))
    return pywt.Wavelet(name, filter_bank=bank)


def fejer_korovkin(taps: int) -> NDArray[np.float64]:
    """Nielsen's (2001) scaling filter, which PyWavelets lacks.

    Its squared gain is the ideal half-band filter smoothed by the Fejér-Korovkin kernel, stretched
    to vanish at the top frequency; the filter is that gain's root of minimum phase.
    """
    degree = 3 if taps == 4 else taps  # at degree 4 it would be db2
    sines = np.sin(np.pi * np.arange(1, degree + 2) / (degree + 2))
    lags = np.arange(1, taps, 2)
    odd = np.correlate(sines, sines, "full")[degree + lags] * np.sinc(lags / 2)
    correlation = np.zeros(2 * taps - 1)
    correlation[taps - 1] = 1
    correlation[taps - 1 + lags] = correlation[taps - 1 - lags] = odd / (2 * odd.sum())
    roots = np.roots(correlation)
    # Rounding scatters the repeated root at −1, so it is put back exactly.
    is_at_top = np.abs(roots + 1) < 0.01
    inner = roots[~is_at_top & (np.abs(roots) < 1)]
    coefficients = np.poly([*inner, *[-1] * (int(is_at_top.sum()) // 2)]).real
    return np.asarray(coefficients * np.sqrt(2) / coefficients.sum())


def decomposed(windows: NDArray[np.floating], name: str, levels: int) -> list[NDArray[np.float64]]:
    with warnings.catch_warnings():  # about edges, which periodization handles exactly
        warnings.simplefilter("ignore", UserWarning)
        return list(pywt.wavedec(windows, wavelet(name), MODE, levels))


def composed(
    coefficients: NDArray[np.floating], sizes: list[int], name: str, length: int
) -> NDArray[np.float64]:
    """From rows that hold the levels back to back."""
    levels = np.split(coefficients, np.cumsum(sizes)[:-1], axis=-1)
    return np.asarray(pywt.waverec(levels, wavelet(name), MODE)[..., :length])


def level_sizes(name: str, length: int) -> list[int]:
    return [len(each) for each in decomposed(np.zeros(length), name, RECOVERY_LEVELS)]


@lru_cache(maxsize=4)
def synthesis_matrix(name: str, length: int) -> NDArray[np.float64]:
    """A column for each coefficient. For a biorthogonal wavelet it is no transposed transform."""
    sizes = level_sizes(name, length)
    return composed(np.eye(sum(sizes)), sizes, name, length).T
