"""The spectrogram under a page, and the ruler's figures."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from signal_engine.display.derivations import Derivation, Deriver, steps_in
from signal_engine.display.filters import bridged
from signal_engine.preprocessing import BIN_HZ, FRAME_S, band, power_spectra

TOP_HZ = 30.0
LOWEST_RATE_HZ = 8.0

_COLUMNS = 240
_MOST_SAMPLES = 2**21
_FINEST_HZ = 0.05


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Columns share the window equally; row k is at k × `bin_hz`. In dB of unit²/Hz.

    If `is_sampled`, each column is one frame from its middle, and not its mean.
    """

    decibels: NDArray[np.float32]
    bin_hz: float
    is_sampled: bool


@dataclass(frozen=True)
class Measurement:
    """`peak_hz` is None for a flat signal, or if less than one cycle of it lies in the span."""

    peak_to_peak: float
    rms: float
    peak_hz: float | None


def spectrogram(deriver: Deriver, derivation: Derivation, window: Span) -> Spectrogram:
    """Of the unfiltered derivation, in 2 s Hann frames. One with a long loss in it is left out."""
    rate_hz = deriver.rate_hz(derivation)
    if rate_hz < LOWEST_RATE_HZ:
        raise InputError(f"A spectrogram needs {LOWEST_RATE_HZ:g} Hz or more, not {rate_hz:g}.")
    length = round(FRAME_S * rate_hz)
    is_sampled = window.duration_s * rate_hz * (1 + len(derivation.references)) > _MOST_SAMPLES
    column_count = min(_COLUMNS, max(_MOST_SAMPLES // length, 1))
    per_column = 1 if is_sampled else ceil(window.duration_s / column_count / (FRAME_S / 2))
    shares = (np.arange(column_count * per_column) + 0.5) / (column_count * per_column)
    starts = np.rint((window.onset_s + shares * window.duration_s) * rate_hz - length / 2)
    frames = _frames(deriver, derivation, starts.astype(int).tolist(), length, is_sampled)
    density = power_spectra(frames)[:, band(0, TOP_HZ)] / BIN_HZ
    means = np.ma.masked_invalid(density).reshape(column_count, per_column, -1).mean(axis=1)
    decibels = 10 * np.log10(np.maximum(means.filled(np.nan), 1e-30))
    return Spectrogram(decibels.astype(np.float32), rate_hz / length, is_sampled)


def _frames(
    deriver: Deriver, derivation: Derivation, starts: list[int], length: int, are_apart: bool
) -> NDArray[np.float64]:
    def read(first: int, stop: int) -> NDArray[np.float64]:
        values = deriver.read_unfiltered(derivation, range(first, stop))
        return bridged(values, deriver.rate_hz(derivation))

    if are_apart:
        return np.array([read(start, start + length) for start in starts])
    values = read(starts[0], starts[-1] + length)
    return sliding_window_view(values, length)[np.subtract(starts, starts[0])]


def measure(deriver: Deriver, derivation: Derivation, span: Span) -> Measurement:
    """Of the filtered derivation at its full rate, however coarsely it is drawn."""
    rate_hz = deriver.rate_hz(derivation)
    if deriver.sample_count([derivation], span) > _MOST_SAMPLES:
        raise InputError("This stretch is too long to measure. Zoom in.")
    values = deriver.read(derivation, steps_in(span, rate_hz))
    is_known = ~np.isnan(values)
    if not is_known.any():
        raise InputError("Nothing was recorded here.")
    centred = np.where(is_known, values - values[is_known].mean(), 0)
    padded = max(len(values), min(int(rate_hz / _FINEST_HZ), _MOST_SAMPLES))
    frequencies_hz, power = scipy.signal.periodogram(centred, rate_hz, "hann", padded)
    peak_hz = float(frequencies_hz[power.argmax()])
    return Measurement(
        peak_to_peak=float(np.ptp(values[is_known])),
        rms=float(centred[is_known].std()),
        peak_hz=peak_hz if peak_hz * span.duration_s >= 1 else None,
    )
