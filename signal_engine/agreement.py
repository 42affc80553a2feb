"""How well one scoring agrees with another. A figure that is undefined is NaN."""

from dataclasses import dataclass
from math import nan
from typing import Self

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Confusion:
    """Counts from comparing a yes-or-no scoring with a reference."""

    true_positives: int
    false_positives: int
    false_negatives: int
    true_negatives: int

    @classmethod
    def between(cls, reference: ArrayLike, scored: ArrayLike) -> Self:
        truth, called = np.asarray(reference, bool), np.asarray(scored, bool)
        if truth.shape != called.shape:
            raise ValueError(f"The scorings differ in shape: {truth.shape} and {called.shape}.")
        cells = (truth & called, ~truth & called, truth & ~called, ~truth & ~called)
        return cls(*(int(cell.sum()) for cell in cells))

    @property
    def sensitivity(self) -> float:
        return ratio(self.true_positives, self.true_positives + self.false_negatives)

    @property
    def precision(self) -> float:
        return ratio(self.true_positives, self.true_positives + self.false_positives)

    @property
    def specificity(self) -> float:
        return ratio(self.true_negatives, self.true_negatives + self.false_positives)

    @property
    def balanced_accuracy(self) -> float:
        return (self.sensitivity + self.specificity) / 2

    @property
    def kappa(self) -> float:
        """Cohen's kappa: 0 is chance agreement, 1 is perfect."""
        hits, alarms = self.true_positives, self.false_positives
        misses, rejections = self.false_negatives, self.true_negatives
        return ratio(
            2 * (hits * rejections - misses * alarms),
            (hits + alarms) * (alarms + rejections) + (hits + misses) * (misses + rejections),
        )


def area_under_roc(reference: ArrayLike, scores: ArrayLike) -> float:
    """The chance that a positive outscores a negative; a tie counts half."""
    truth, values = np.asarray(reference, bool), np.asarray(scores, np.float64)
    positives, negatives = values[truth], np.sort(values[~truth])
    if np.isnan(values).any():
        return nan
    below = np.searchsorted(negatives, positives, side="left").sum()
    not_above = np.searchsorted(negatives, positives, side="right").sum()
    return ratio(float(below + not_above) / 2, len(positives) * len(negatives))


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else nan
