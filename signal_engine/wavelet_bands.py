"""The detail bands of a db4 wavelet decomposition at 100 Hz, worked out from spectra.

They are the bands of the Sleep-EDF feature table. Going through the spectrum gives the same figures
at any sampling rate, and spares resampling.
"""

from functools import cache

import numpy as np
import pywt
from numpy.typing import NDArray

from signal_engine.preprocessing import BIN_HZ, FRAME_S

RATE_HZ = 100.0
DETAILS = ("D5", "D4", "D3", "D2", "D1")
FREQUENCIES_HZ = np.arange(round(RATE_HZ / 2 / BIN_HZ) + 1) * BIN_HZ

# Above these there is mains, or nothing at low rates; between the last two, an impedance carrier.
_TOP_HZ = (20.5, 20.5, 20.5, 20.5, 44.0)
_CARRIER_HZ = (29.0, 31.0)
_COEFFICIENTS_PER_S = (6, 12, 16, 24, 48)
_FIRST_COLUMNS = np.cumsum((0, *_COEFFICIENTS_PER_S[:-1]))


@cache
def detail_responses() -> NDArray[np.float64]:
    """The share of each frequency's power that goes to each of `DETAILS`, a row a band."""
    wavelet = pywt.Wavelet("db4")
    passed = np.ones_like(FREQUENCIES_HZ)
    details = []
    for level in range(len(DETAILS)):
        delay = np.exp(-2j * np.pi * FREQUENCIES_HZ * 2**level / RATE_HZ)
        details.append(passed * np.abs(np.polyval(wavelet.dec_hi, delay)) ** 2 / 2)
        passed = passed * np.abs(np.polyval(wavelet.dec_lo, delay)) ** 2 / 2
    return np.array(details[::-1])


def measure_details(
    transform: NDArray[np.complexfloating],
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The mean energy of each band in each frame's middle second, and its burstiness.

    Burstiness is how far the entropy of the coefficients' energies falls short of the most it can
    be. Steady noise gives about 0.7; blinks, twitches and spindles give more.
    """
    bin_count = min(transform.shape[1], len(FREQUENCIES_HZ))
    parts = np.ascontiguousarray(transform[:, :bin_count], np.complex64).view(np.float32)
    energies = (parts @ _synthesis()[: 2 * bin_count]) ** 2 + np.float32(1e-20)
    counts = np.array(_COEFFICIENTS_PER_S, np.float32)
    mean = np.add.reduceat(energies, _FIRST_COLUMNS, axis=1) / counts
    weighted_log = np.add.reduceat(energies * np.log(energies), _FIRST_COLUMNS, axis=1) / counts
    return np.asarray(mean, np.float32), np.asarray(weighted_log / mean - np.log(mean), np.float32)


@cache
def _synthesis() -> NDArray[np.float32]:
    """From a frame's bins, real and imaginary in turn, to each band's coefficients."""
    is_carrier = (_CARRIER_HZ[0] <= FREQUENCIES_HZ) & (_CARRIER_HZ[1] >= FREQUENCIES_HZ)
    columns = []
    for response, top_hz, count in zip(
        detail_responses(), _TOP_HZ, _COEFFICIENTS_PER_S, strict=True
    ):
        times_s = (FRAME_S - 1) / 2 + (np.arange(count) + 0.5) / count
        gain = np.sqrt(response) * (top_hz >= FREQUENCIES_HZ) * ~is_carrier
        waves = gain[:, None] * np.exp(2j * np.pi * np.outer(FREQUENCIES_HZ, times_s))
        waves /= np.sin(np.pi * times_s / FRAME_S) ** 2  # undoes the frame's window
        columns.append(np.stack([waves.real, -waves.imag], axis=1).reshape(-1, count))
    return np.hstack(columns, dtype=np.float32)
