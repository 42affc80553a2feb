"""Mel-frequency cepstral coefficients: 10 for each of a window's 22 frames."""

from enum import StrEnum
from functools import cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.patterns.windows import DEVICE_RATE_HZ, WINDOW_S
from signal_engine.quality.frames import MAINS_HZ

SHAPE = (10, 22)
_FRAME_SAMPLES = 128
_HOP_SAMPLES = 64
_FLOOR_UV2 = 0.02  # an amplifier's noise in one bin; what lies below says nothing of the body


class Bands(StrEnum):
    """The published bands are those for speech, which are nearly even up to 250 Hz.

    The low ones are closer where EEG is, and mains is taken out first.
    """

    LOW = "low"
    PUBLISHED = "published"


# The number of bands, the frequency at which the scale turns logarithmic, and the top.
_MEL_SCALES = {Bands.LOW: (12, 16.0, 120.0), Bands.PUBLISHED: (64, 700.0, 250.0)}


def cepstra_of(windows_uv: NDArray[np.floating], bands: Bands = Bands.LOW) -> NDArray[np.float32]:
    """From rows of 3 s at `DEVICE_RATE_HZ`."""
    centred = (windows_uv - windows_uv.mean(axis=1, keepdims=True)).astype(np.float32)
    if bands is Bands.LOW:
        centred -= centred @ _mains() @ _mains().T
    frames = sliding_window_view(centred, _FRAME_SAMPLES, axis=1)[:, ::_HOP_SAMPLES]
    taper = np.hamming(_FRAME_SAMPLES + 1)[:-1]
    transform = scipy.fft.rfft(frames * (taper / taper.sum()).astype(np.float32))
    filters, cosines = _matrices(bands)
    power = (transform.real**2 + transform.imag**2).reshape(-1, len(filters))
    cepstra = np.log(power @ filters + _FLOOR_UV2) @ cosines
    return np.ascontiguousarray(cepstra.reshape(-1, *SHAPE[::-1]).transpose(0, 2, 1))


@cache
def _matrices(bands: Bands) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Triangles of unit area, evenly spaced in mel from 0 Hz; and the first cosines over them."""
    count, corner_hz, top_hz = _MEL_SCALES[bands]
    mels = np.log1p(np.fft.rfftfreq(_FRAME_SAMPLES, 1 / DEVICE_RATE_HZ) / corner_hz)
    step = np.log1p(top_hz / corner_hz) / count
    filters = np.maximum(0, 1 - np.abs(mels[:, None] / step - np.arange(count)))
    filters /= np.maximum(filters.sum(axis=0), 1e-9)
    cosines = scipy.fft.dct(np.eye(count), norm="ortho")[:, : SHAPE[0]]
    return filters.astype(np.float32), cosines.astype(np.float32)


@cache
def _mains() -> NDArray[np.float32]:
    """Orthonormal columns that span 50 and 60 Hz with a slowly changing size and phase."""
    time_s = np.arange(WINDOW_S * DEVICE_RATE_HZ) / DEVICE_RATE_HZ
    waves = [wave(2 * np.pi * hz * time_s) for hz in MAINS_HZ for wave in (np.sin, np.cos)]
    columns = np.stack([each * time_s**power for each in waves for power in range(3)], axis=1)
    return np.asarray(np.linalg.qr(columns)[0], np.float32)
