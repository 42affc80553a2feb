"""Curves that explain a result. They are for looking at, so long ones are thinned."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, isfinite

import numpy as np
from numpy.typing import ArrayLike

_MOST_POINTS = 1200


@dataclass(frozen=True)
class Chart:
    """Each line has a name, and a value for each of `x`, or None where there is none."""

    title: str
    x_title: str
    y_title: str
    x: list[float]
    lines: list[tuple[str, list[float | None]]]
    is_logarithmic: bool = False


def chart(
    title: str,
    axes: tuple[str, str],
    x: ArrayLike,
    lines: Mapping[str, ArrayLike],
    *,
    is_logarithmic: bool = False,
) -> Chart:
    points = [each or 0.0 for each in _thinned(x)]
    return Chart(title, *axes, points, [(k, _thinned(y)) for k, y in lines.items()], is_logarithmic)


def over_time(title: str, y_title: str, step_s: float, lines: Mapping[str, ArrayLike]) -> Chart:
    """Value i covers [i, i + 1) steps."""
    count = np.size(next(iter(lines.values())))
    unit, unit_s = (
        ("h", 3600) if count * step_s > 14400 else ("min", 60) if count * step_s > 600 else ("s", 1)
    )
    return chart(
        title, (f"Time ({unit})", y_title), (np.arange(count) + 0.5) * step_s / unit_s, lines
    )


def _thinned(values: ArrayLike) -> list[float | None]:
    whole = np.asarray(values, float)
    firsts = np.arange(0, len(whole), max(1, ceil(len(whole) / _MOST_POINTS)))
    sums, counts = (
        np.add.reduceat(x, firsts) for x in (np.nan_to_num(whole), 1.0 * np.isfinite(whole))
    )
    with np.errstate(invalid="ignore"):
        return [float(f"{x:.5g}") if isfinite(x) else None for x in sums / counts]
