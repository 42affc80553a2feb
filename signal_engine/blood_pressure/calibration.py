"""Polynomials from a device's pressures to a reference cuff's."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from math import hypot
from typing import Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from signal_engine.blood_pressure.reading import Pressures
from signal_engine.core.errors import InputError

DEGREES = {0: "Offset", 1: "Straight line", 2: "Quadratic"}
FEWEST_PAIRS = {0: 3, 1: 6, 2: 10}
LEAST_RANGE_MMHG = 20

_SLOPES = (0.1, 4)
_MARGIN_MMHG = 15


@dataclass(frozen=True)
class Curve:
    """`coefficients` start with the constant. `error_mmhg` is the RMS error on pairs left out."""

    coefficients: Sequence[float]
    lowest_mmhg: float
    highest_mmhg: float
    error_mmhg: float = 0

    @classmethod
    def fit(
        cls, name: str, pairs: NDArray[np.float64], groups: Sequence[Hashable], degree: int
    ) -> Self:
        """Each of `groups` is left out in turn, or each pair if there are fewer than three."""
        raw, reference = pairs.T
        if degree and min(np.ptp(raw), np.ptp(reference)) < LEAST_RANGE_MMHG:
            raise InputError(
                f"The {name} pressures span under {LEAST_RANGE_MMHG} mmHg, which is too "
                "little for a slope. Choose an offset."
            )
        whole = cls._through(raw, reference, degree)
        slopes = [whole.slope_at(each) for each in (raw.min(), raw.max())]
        if min(slopes) < _SLOPES[0] or max(slopes) > _SLOPES[1]:
            raise InputError(
                f"The cuff's {name} pressure does not rise steadily with the device's. Check "
                "the pairs, or choose a simpler curve."
            )
        folds = np.array(groups) if len(set(groups)) >= 3 else np.arange(len(raw))
        errors = [
            cls._through(raw[folds != fold], reference[folds != fold], degree).apply(x) - y
            for x, y, fold in zip(raw, reference, folds, strict=True)
        ]
        error_mmhg = round(float(np.sqrt(np.mean(np.square(errors)))), 1)
        return cls(whole.coefficients, whole.lowest_mmhg, whole.highest_mmhg, error_mmhg)

    @classmethod
    def _through(
        cls, raw: NDArray[np.float64], reference: NDArray[np.float64], degree: int
    ) -> Self:
        if degree := min(degree, len(np.unique(raw)) - 1):
            coefficients = np.polynomial.polynomial.polyfit(raw, reference, degree).tolist()
        else:
            coefficients = [float(np.mean(reference - raw)), 1.0]
        return cls(coefficients, float(raw.min()), float(raw.max()))

    def apply(self, raw_mmhg: float) -> float:
        """Beyond the fitted range it goes on in a straight line."""
        near = self._nearest(raw_mmhg)
        return float(Polynomial(self.coefficients)(near)) + self.slope_at(near) * (raw_mmhg - near)

    def slope_at(self, raw_mmhg: float) -> float:
        return float(Polynomial(self.coefficients).deriv()(self._nearest(raw_mmhg)))

    def covers(self, raw_mmhg: float) -> bool:
        return abs(raw_mmhg - self._nearest(raw_mmhg)) <= _MARGIN_MMHG

    def _nearest(self, raw_mmhg: float) -> float:
        return min(max(raw_mmhg, self.lowest_mmhg), self.highest_mmhg)


@dataclass(frozen=True)
class Calibration:
    systolic: Curve
    diastolic: Curve

    @classmethod
    def fit(
        cls,
        raw: Sequence[Pressures],
        references: Sequence[Pressures],
        subjects: Sequence[Hashable],
        degree: int,
    ) -> Self:
        if len(raw) < FEWEST_PAIRS[degree]:
            raise InputError(
                f"{DEGREES[degree]} calibration needs {FEWEST_PAIRS[degree]} pairs, not {len(raw)}."
            )
        pairs = np.stack([raw, references], axis=-1)
        return cls(
            *(
                Curve.fit(name, pairs[:, at], subjects, degree)
                for at, name in enumerate(Pressures._fields[:2])
            )
        )

    def apply(self, raw: Pressures) -> Pressures:
        """The mean keeps its place between the other two."""
        systolic, diastolic = self.systolic.apply(raw.systolic), self.diastolic.apply(raw.diastolic)
        place = (raw.mean - raw.diastolic) / (raw.systolic - raw.diastolic)
        return Pressures(systolic, diastolic, diastolic + place * (systolic - diastolic))

    def sd(self, raw: Pressures, raw_sd: Pressures) -> Pressures:
        """The reading's own uncertainty, with the calibration's error on top."""
        curves = (self.systolic, self.diastolic, self.diastolic)
        return Pressures(
            *(
                hypot(x.slope_at(at) * sd, x.error_mmhg)
                for x, at, sd in zip(curves, raw, raw_sd, strict=True)
            )
        )

    def covers(self, raw: Pressures) -> bool:
        return self.systolic.covers(raw.systolic) and self.diastolic.covers(raw.diastolic)
