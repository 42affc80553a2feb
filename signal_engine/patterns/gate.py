"""The adaptive energy gate, which spares the recognisers plain background."""

from collections import deque
from operator import mul

_MEMORY = 20
_WEIGHTS = [1 / age for age in range(1, _MEMORY + 1)]


class EnergyGate:
    """The threshold is `background` times the recent energy of windows without a pattern, plus
    `pattern` times that of windows with one. The j-th newest of each counts 1/j."""

    def __init__(self, background: float, pattern: float) -> None:
        self._factors = (background, pattern)
        self._recent: tuple[deque[float], deque[float]] = (
            deque(maxlen=_MEMORY),
            deque(maxlen=_MEMORY),
        )

    def passes(self, energy: float) -> bool:
        """Everything does until some background has been seen."""
        means = map(_weighted_mean, self._recent)
        return not self._recent[0] or energy >= sum(map(mul, self._factors, means))

    def note(self, energy: float, *, has_pattern: bool) -> None:
        self._recent[has_pattern].appendleft(energy)


def _weighted_mean(energies: deque[float]) -> float:
    total: float = sum(map(mul, energies, _WEIGHTS))
    return total / (sum(_WEIGHTS[: len(energies)]) or 1)
