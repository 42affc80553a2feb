"""What the detector measures in one channel: a row for the 3 s around each second."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

RATE_HZ = 128
WINDOW_S = 3
_LENGTH = RATE_HZ * WINDOW_S
_PADDED = 4 * RATE_HZ  # so that the autocorrelation does not wrap round within a second
_FREQUENCIES_HZ = np.fft.rfftfreq(_PADDED, 1 / RATE_HZ).astype(np.float32)
_BAND_EDGES_HZ = (0.75, 2, 3, 4.5, 6, 8, 10, 13, 18, 27, 44)
_RHYTHM_BINS = slice(8, 81)  # 2 to 20 Hz
_RHYTHM_LAGS = slice(8, 72)  # 1.8 to 16 Hz
_PIECES = 6
_TINY = 1e-12

POWER_COUNT = len(_BAND_EDGES_HZ) + 1
"""The first columns are logarithms of power: each band's, then the wave's and its slope's."""


def measure_windows(samples: NDArray[np.float64]) -> NDArray[np.float32]:
    """`samples` are whole seconds at `RATE_HZ`. The first and the last second get no row."""
    wide = _filtered(samples, 0.5, 44)
    wave = _filtered(samples, 1.5, 24)
    slope = np.gradient(wave)
    sharpness = _filtered(np.abs(_filtered(samples, 10, 27)), 1, 16)
    power = _power(_windows(wide), np.hanning(_LENGTH))
    edges = np.searchsorted(_FREQUENCIES_HZ, _BAND_EDGES_HZ)
    bands = np.add.reduceat(power, edges, axis=1)[:, :-1]
    columns = [
        *np.log(bands + 1e-5 * bands.sum(axis=1, keepdims=True) + _TINY).T,
        *(np.log((_windows(each) ** 2).mean(axis=1) + _TINY) for each in (wave, slope)),
        *_spectral_shape(power),
        *(x for each in (wave, slope, sharpness) for x in _periodicity(_windows(each))),
        *(x for each in (wave, slope) for x in _wave_shape(_windows(each))),
    ]
    return np.stack(columns, axis=1).astype(np.float32)


def _filtered(samples: NDArray[np.floating], low_hz: float, high_hz: float) -> NDArray[np.float32]:
    sections = scipy.signal.butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
    return np.asarray(scipy.signal.sosfiltfilt(sections, samples), np.float32)


def _windows(values: NDArray[np.float32]) -> NDArray[np.float32]:
    return sliding_window_view(values, _LENGTH)[::RATE_HZ]


def _power(windows: NDArray[np.float32], taper: NDArray[np.float64]) -> NDArray[np.float32]:
    transform = scipy.fft.rfft(windows * taper.astype(np.float32), _PADDED)
    return np.asarray(transform.real**2 + transform.imag**2)


def _spectral_shape(power: NDArray[np.float32]) -> list[NDArray[np.floating]]:
    """Of the spectrum with EEG's usual fall taken out: where its peak is, and how it lasts."""
    frequencies_hz = _FREQUENCIES_HZ[_RHYTHM_BINS]
    shares = power[:, _RHYTHM_BINS] * frequencies_hz + _TINY
    shares /= shares.sum(axis=1, keepdims=True)
    smooth = scipy.ndimage.uniform_filter1d(shares, 5, axis=1)
    roots = np.sqrt(shares)
    detail = roots - scipy.ndimage.uniform_filter1d(roots, 13, axis=1)
    detail /= np.linalg.norm(detail, axis=1, keepdims=True) + _TINY
    rows = np.arange(len(power))
    neighbours = sum(detail[np.clip(rows + step, 0, len(rows) - 1)] for step in (-2, 2))
    return [
        np.log(frequencies_hz[smooth.argmax(axis=1)]),
        np.log(smooth.max(axis=1)),
        shares @ np.log(frequencies_hz),
        -(shares * np.log(shares)).sum(axis=1),
        (detail * neighbours).sum(axis=1) / 2,
    ]


def _periodicity(windows: NDArray[np.float32]) -> list[NDArray[np.floating]]:
    """How well the wave repeats, at what period, and how long it goes on doing so."""
    # Squashed, so that one large artefact does not stand for the whole window.
    squashed = np.tanh(windows / (2 * np.abs(windows).mean(axis=1, keepdims=True) + _TINY))
    correlation = scipy.fft.irfft(_power(squashed, np.ones(_LENGTH)))[:, :RATE_HZ]
    correlation /= correlation[:, :1] + _TINY
    rise = (correlation - np.minimum.accumulate(correlation, axis=1))[:, _RHYTHM_LAGS]
    best = rise.argmax(axis=1)
    return [
        rise.max(axis=1),
        correlation[np.arange(len(best)), best + _RHYTHM_LAGS.start],
        np.log(best + _RHYTHM_LAGS.start),
        correlation[:, RATE_HZ // 3 :].std(axis=1),
    ]


def _wave_shape(windows: NDArray[np.float32]) -> list[NDArray[np.floating]]:
    """Lopsidedness, spikiness, and how evenly the power is spread through the window."""
    scaled = windows / (np.sqrt((windows**2).mean(axis=1, keepdims=True)) + _TINY)
    squares = scaled**2
    pieces = squares.reshape(len(windows), _PIECES, -1).mean(axis=2) + 1e-3
    return [
        np.sqrt(np.abs((squares * scaled).mean(axis=1))),
        np.log((squares**2).mean(axis=1) + 1),
        np.abs(scaled).mean(axis=1),
        np.log(pieces.min(axis=1)),
        np.log(pieces).std(axis=1),
    ]
