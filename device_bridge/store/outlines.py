"""A derivation over hours or days, from the pyramid: too long to filter, but with every spike."""

import numpy as np
import scipy
from numpy.typing import NDArray

from device_bridge.store.reader import SignalStore
from signal_engine.core.recording import Span
from signal_engine.display.derivations import Derivation, Deriver
from signal_engine.display.lines import Line, known_median

_DRIFT_COLUMNS = 15


class Outliner:
    def __init__(self, store: SignalStore, deriver: Deriver, window: Span, columns: int) -> None:
        self._store, self._deriver, self._window, self._columns = store, deriver, window, columns
        self._known: dict[tuple[int, bool], NDArray[np.float64]] = {}

    def line(self, derivation: Derivation) -> Line:
        """With references it is a bound: the difference lies within it, but need not reach it."""
        levels_drift = bool(derivation.band.high_pass_hz)
        bounds = self._extremes(derivation.position, levels_drift)
        if derivation.references:
            references = [self._extremes(each, levels_drift) for each in derivation.references]
            bounds = bounds - np.mean(references, axis=0)[:, ::-1]
        step_s = self._window.duration_s / self._columns / 2
        centre = known_median(bounds.mean(axis=1))
        return Line(
            self._window.onset_s + step_s / 2, step_s, bounds.ravel().astype(np.float32), centre
        )

    def _extremes(self, position: int, levels_drift: bool) -> NDArray[np.float64]:
        if (position, levels_drift) not in self._known:
            rows = column_extremes(self._store, position, self._window, self._columns)
            if levels_drift and (is_known := np.isfinite(rows).all(axis=1)).any():
                middles = rows[is_known].mean(axis=1)
                rows[is_known] -= scipy.ndimage.median_filter(middles, _DRIFT_COLUMNS)[:, None]
            self._known[position, levels_drift] = rows * self._deriver.scales[position]
        return self._known[position, levels_drift]


def column_extremes(
    store: SignalStore, position: int, window: Span, columns: int
) -> NDArray[np.float64]:
    """The lowest and highest sample in each column, or NaN where there is none."""
    rows = np.full((columns, 2), np.nan)
    column_s = window.duration_s / columns
    # The store's bins can be twice as wide as asked for, and each column needs one.
    for piece in store.trace(position, window, 2 * columns):
        values = piece.values.reshape(len(piece.values), -1)
        middles_s = piece.onset_s + (np.arange(len(values)) + 0.5) * piece.step_s
        places = np.clip((middles_s - window.onset_s) // column_s, 0, columns - 1).astype(int)
        np.fmin.at(rows[:, 0], places, values[:, 0])
        np.fmax.at(rows[:, 1], places, values[:, -1])
        if piece.step_s > column_s:  # a slow channel holds its value until the next
            reach = np.arange(places[0], places[-1] + 1)
            rows[reach] = rows[places[np.searchsorted(places, reach, side="right") - 1]]
    rows[np.isinf(rows)] = np.nan
    return rows
