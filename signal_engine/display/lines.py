"""A derivation as a line to draw, at about two points for each column of pixels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Span
from signal_engine.display.derivations import Derivation, Deriver, steps_in


@dataclass(frozen=True, eq=False)
class Line:
    """Evenly spaced points, NaN where nothing was recorded. `centre` goes on the row's axis."""

    onset_s: float
    step_s: float
    values: NDArray[np.float32]
    centre: float = 0


def filtered_line(deriver: Deriver, derivation: Derivation, window: Span, columns: int) -> Line:
    rate_hz = deriver.rate_hz(derivation)
    per_column = int(window.duration_s * rate_hz / columns)
    size = per_column if per_column > 2 else 1
    # Bins count from the recording's start, so a wave keeps its shape wherever the page begins.
    bins = steps_in(window, rate_hz / size)
    values = deriver.read(derivation, range(bins.start * size, bins.stop * size))
    onset_s, step_s = bins.start * size / rate_hz, 1 / rate_hz
    if size > 1:
        values = extremes_in_order(values.reshape(-1, size))
        onset_s, step_s = onset_s + (size / 4 - 0.5) / rate_hz, size / 2 / rate_hz
    # Amplifiers add offsets far larger than the signal.
    centre = 0.0 if derivation.band.at(rate_hz).high_pass_hz else known_median(values)
    return Line(onset_s, step_s, values.astype(np.float32), centre)


def known_median(values: NDArray[np.floating]) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else 0.0


def extremes_in_order(bins: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each bin's lowest and highest sample, the earlier first: no spike is lost or turned round."""
    is_lost = np.isnan(bins)
    lowest = np.where(is_lost, np.inf, bins).argmin(axis=1)
    highest = np.where(is_lost, -np.inf, bins).argmax(axis=1)
    in_order = np.column_stack([np.minimum(lowest, highest), np.maximum(lowest, highest)])
    return np.take_along_axis(bins, in_order, axis=1).ravel()
