"""How well two ways of measuring a quantity agree. A figure that is undefined is None."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

_Z = 1.96


@dataclass(frozen=True)
class BlandAltman:
    """`sd` is that of one difference; `bias_interval` is a 95 % confidence interval."""

    bias: float
    sd: float
    bias_interval: tuple[float, float]

    @property
    def limits(self) -> tuple[float, float]:
        return self.bias - _Z * self.sd, self.bias + _Z * self.sd


def by_subject(values: ArrayLike, subjects: Sequence[Hashable]) -> list[NDArray[np.float64]]:
    grouped: dict[Hashable, list[float]] = {}
    for value, subject in zip(np.asarray(values, float), subjects, strict=True):
        grouped.setdefault(subject, []).append(value)
    return [np.array(each) for each in grouped.values()]


def bland_altman(differences: ArrayLike, subjects: Sequence[Hashable]) -> BlandAltman | None:
    """With repeated pairs, by variance components (Bland and Altman, 2007).

    It needs two subjects.
    """
    groups = by_subject(differences, subjects)
    if len(groups) < 2:
        return None
    counts, means = np.array([(len(each), each.mean()) for each in groups]).T
    total, spare = counts.sum(), counts.sum() - len(groups)
    bias = float(counts @ means / total)
    within = sum(((each - each.mean()) ** 2).sum() for each in groups) / spare if spare else 0
    mean_square = counts @ (means - bias) ** 2 / (len(groups) - 1)
    between = max(
        0, (mean_square - within) * (len(groups) - 1) * total / (total**2 - counts @ counts)
    )
    error = sqrt(between * (counts @ counts) / total**2 + within / total)
    margin = float(scipy.stats.t.ppf(0.975, len(groups) - 1)) * error
    return BlandAltman(bias, sqrt(between + within), (bias - margin, bias + margin))


def pearson(first: ArrayLike, second: ArrayLike) -> float | None:
    both = np.array([first, second], float)
    return (
        float(np.corrcoef(both)[0, 1]) if both.shape[1] > 2 and np.ptp(both, axis=1).all() else None
    )


def intraclass_correlation(ratings: ArrayLike) -> float | None:
    """ICC(2,1), for absolute agreement (Shrout and Fleiss, 1979).

    A row has one rating by each method.
    """
    table = np.asarray(ratings, float)
    if len(table) < 3 or not np.ptp(table, axis=0).any():
        return None
    rows, columns = table.shape
    by_row, by_column = table.mean(axis=1), table.mean(axis=0)
    of_rows, of_columns = columns * by_row.var(ddof=1), rows * by_column.var(ddof=1)
    left = (
        ((table - by_row[:, None] - by_column + table.mean()) ** 2).sum()
        / (rows - 1)
        / (columns - 1)
    )
    return float(
        (of_rows - left) / (of_rows + (columns - 1) * left + columns * (of_columns - left) / rows)
    )
