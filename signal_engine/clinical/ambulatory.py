"""A day of readings: means awake and asleep, dipping, variability, and whether it is valid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from signal_engine.clinical.pressure_categories import whole
from signal_engine.measurement_agreement import by_subject

LEAST_SHARE, FEWEST_AWAKE, FEWEST_ASLEEP = 0.7, 20, 7
# ESH: hypertension from these means, in mmHg.
DAY_LIMITS, AWAKE_LIMITS, ASLEEP_LIMITS = (130, 80), (135, 85), (120, 70)


class DayReading(NamedTuple):
    """`at_s` counts from any origin."""

    at_s: float
    systolic: float
    diastolic: float
    is_asleep: bool


@dataclass(frozen=True)
class Spread:
    """`arv`, the average real variability, is the mean change from one reading to the next."""

    mean: float
    sd: float | None
    arv: float | None

    @classmethod
    def of(cls, values: Sequence[float], hours: Sequence[int] = ()) -> Self:
        """With `hours`, each counts alike in the mean, however many readings it has."""
        mean = float(
            np.mean([each.mean() for each in by_subject(values, hours)] if hours else values)
        )
        if len(values) < 2:
            return cls(mean, None, None)
        return cls(mean, float(np.std(values, ddof=1)), float(np.abs(np.diff(values)).mean()))


@dataclass(frozen=True)
class Period:
    name: str
    count: int
    systolic: Spread
    diastolic: Spread
    limits_mmhg: tuple[int, int]

    @property
    def is_high(self) -> bool:
        return (
            whole(self.systolic.mean) >= self.limits_mmhg[0]
            or whole(self.diastolic.mean) >= self.limits_mmhg[1]
        )


@dataclass(frozen=True)
class Day:
    """A period without readings is None. `shortfalls` say why the day is not valid."""

    whole: Period | None
    awake: Period | None
    asleep: Period | None
    shortfalls: tuple[str, ...]

    @classmethod
    def of(cls, readings: Sequence[DayReading], taken_count: int, expected_count: int) -> Self:
        """`readings` are in time order. `taken_count` is of those expected, without extra ones."""
        awake, asleep = ([each for each in readings if each.is_asleep == x] for x in (False, True))
        shortfalls = [
            f"{taken_count} of {expected_count} expected readings, under {100 * LEAST_SHARE:.0f} %"
        ] * (taken_count < LEAST_SHARE * expected_count - 1e-9)
        shortfalls += [f"{len(awake)} of {FEWEST_AWAKE} readings awake"] * (
            len(awake) < FEWEST_AWAKE
        )
        shortfalls += [f"{len(asleep)} of {FEWEST_ASLEEP} readings asleep"] * (
            len(asleep) < FEWEST_ASLEEP
        )
        hours = [int((each.at_s - readings[0].at_s) // 3600) for each in readings]
        return cls(
            _period("24 h", readings, DAY_LIMITS, hours),
            _period("Awake", awake, AWAKE_LIMITS),
            _period("Asleep", asleep, ASLEEP_LIMITS),
            tuple(shortfalls),
        )

    @property
    def periods(self) -> list[Period]:
        return [each for each in (self.whole, self.awake, self.asleep) if each]

    @property
    def systolic_dip(self) -> float | None:
        """As a share of the mean awake."""
        return (
            1 - self.asleep.systolic.mean / self.awake.systolic.mean
            if self.awake and self.asleep
            else None
        )

    @property
    def diastolic_dip(self) -> float | None:
        return (
            1 - self.asleep.diastolic.mean / self.awake.diastolic.mean
            if self.awake and self.asleep
            else None
        )

    @property
    def dipping(self) -> str | None:
        if self.systolic_dip is None:
            return None
        if (dip := round(self.systolic_dip, 3)) <= 0:  # as it is shown
            return "reverse dipper"
        return "non-dipper" if dip < 0.1 else "dipper" if dip <= 0.2 else "extreme dipper"


def _period(
    name: str,
    readings: Sequence[DayReading],
    limits_mmhg: tuple[int, int],
    hours: Sequence[int] = (),
) -> Period | None:
    if not readings:
        return None
    systolic, diastolic = (Spread.of([each[at] for each in readings], hours) for at in (1, 2))
    return Period(name, len(readings), systolic, diastolic, limits_mmhg)
