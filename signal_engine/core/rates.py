"""Events counted over time, against the time that could be scored."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Span

_STEPS_S = (10, 30, 60, 300)
_MOST_STEPS = 600


class Steps:
    """A step that is mostly unscorable has no rate."""

    def __init__(self, is_scorable: NDArray[np.bool_]) -> None:
        count = len(is_scorable)
        self.step_s = (
            _STEPS_S[0]
            if count <= 120
            else next((x for x in _STEPS_S[1:] if count <= x * _MOST_STEPS), _STEPS_S[-1])
        )
        scorable_s = np.add.reduceat(is_scorable.astype(float), np.arange(0, count, self.step_s))
        self._scorable_s = np.where(scorable_s >= min(self.step_s, count) / 2, scorable_s, np.nan)

    def per_minute(self, events: Sequence[Span]) -> NDArray[np.float32]:
        return (60 * self._totals(events, [1.0] * len(events)) / self._scorable_s).astype(
            np.float32
        )

    def mean_duration_s(self, events: Sequence[Span]) -> NDArray[np.float32]:
        counts = self._totals(events, [1.0] * len(events))
        totals_s = self._totals(events, [each.duration_s for each in events])
        return (totals_s / np.where(counts > 0, counts, np.nan)).astype(np.float32)

    def _totals(self, events: Sequence[Span], weights: Sequence[float]) -> NDArray[np.float64]:
        steps = np.array([each.onset_s // self.step_s for each in events], int)
        count = len(self._scorable_s)
        return np.bincount(steps.clip(0, count - 1), weights, count).astype(float)
