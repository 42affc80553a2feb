"""ISO 81060-2, BHS and IEEE 1708 for a device's errors against a reference, in mmHg."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import floor
from typing import Self

import numpy as np

from signal_engine.measurement_agreement import (
    BlandAltman,
    bland_altman,
    by_subject,
    intraclass_correlation,
    pearson,
)

ISO_SUBJECTS, ISO_PAIRS, ISO_SEX_SHARE = 85, 255, 0.3
BHS_SUBJECTS, IEEE_SUBJECTS = 85, 45
MOST_MEAN_MMHG, MOST_SD_MMHG = 5.0, 8.0

# Criterion 2's largest SD of the subjects' means, for a mean error of 0.0, 0.1 and so on.
_SUBJECT_SD_MMHG = (
    6.95, 6.95, 6.95, 6.95, 6.93, 6.92, 6.91, 6.90, 6.89, 6.88,
    6.87, 6.86, 6.84, 6.82, 6.80, 6.78, 6.76, 6.73, 6.71, 6.68,
    6.65, 6.62, 6.58, 6.55, 6.51, 6.47, 6.43, 6.39, 6.34, 6.30,
    6.25, 6.20, 6.14, 6.09, 6.03, 5.97, 5.89, 5.83, 5.77, 5.70,
    5.64, 5.56, 5.49, 5.41, 5.33, 5.25, 5.16, 5.08, 5.01, 4.90,
    4.79,
)  # fmt: skip
_BHS_PERCENT = {"A": (60, 85, 95), "B": (50, 75, 90), "C": (40, 65, 85)}
_IEEE_MMHG = {"A": 5, "B": 6, "C": 7}
_ROUNDING = 1e-9


class Verdict(StrEnum):
    PASS = "pass"  # noqa: S105 (no password)
    FAIL = "fail"
    NONE = "no verdict"


def subject_sd_limit_mmhg(mean_mmhg: float) -> float | None:
    """None if the mean itself is too large."""
    is_allowed = abs(mean_mmhg) <= MOST_MEAN_MMHG + _ROUNDING
    return _SUBJECT_SD_MMHG[floor(abs(mean_mmhg) * 10 + 0.5)] if is_allowed else None


@dataclass(frozen=True)
class Accuracy:
    """Of systolic or diastolic pressure.

    The criteria and grades ignore how many subjects there are.
    """

    mean_mmhg: float
    sd_mmhg: float | None
    subject_sd_mmhg: float | None
    absolute_mmhg: float
    within_percent: tuple[float, ...]  # 5, 10 and 15 mmHg
    bland_altman: BlandAltman | None
    pearson: float | None
    icc: float | None

    @classmethod
    def of(
        cls, device: Sequence[float], reference: Sequence[float], subjects: Sequence[Hashable]
    ) -> Self:
        errors = np.subtract(device, reference)
        means = [each.mean() for each in by_subject(errors, subjects)]
        return cls(
            mean_mmhg=float(errors.mean()),
            sd_mmhg=float(errors.std(ddof=1)) if len(errors) > 1 else None,
            subject_sd_mmhg=float(np.std(means, ddof=1)) if len(means) > 1 else None,
            absolute_mmhg=float(np.abs(errors).mean()),
            within_percent=tuple(
                100 * float(np.mean(np.abs(errors) <= x + _ROUNDING)) for x in (5, 10, 15)
            ),
            bland_altman=bland_altman(errors, subjects),
            pearson=pearson(device, reference),
            icc=intraclass_correlation(np.column_stack([device, reference])),
        )

    @property
    def subject_sd_limit_mmhg(self) -> float | None:
        return subject_sd_limit_mmhg(self.mean_mmhg)

    @property
    def meets_criterion_1(self) -> bool | None:
        if self.sd_mmhg is None:
            return None
        return self.subject_sd_limit_mmhg is not None and self.sd_mmhg <= MOST_SD_MMHG + _ROUNDING

    @property
    def meets_criterion_2(self) -> bool | None:
        if self.subject_sd_mmhg is None:
            return None
        return (limit := self.subject_sd_limit_mmhg) is not None and self.subject_sd_mmhg <= limit

    @property
    def bhs_grade(self) -> str:
        reached = np.array(self.within_percent) + _ROUNDING
        return next((x for x, needed in _BHS_PERCENT.items() if (reached >= needed).all()), "D")

    @property
    def ieee_grade(self) -> str:
        return next(
            (x for x, most in _IEEE_MMHG.items() if self.absolute_mmhg <= most + _ROUNDING), "D"
        )


def iso_shortfalls(sexes: Sequence[str], pair_count: int) -> list[str]:
    """What the sample lacks for a verdict.

    Each subject's sex is “female”, “male” or anything else.
    """
    count = len(sexes)
    lacks = [f"{count} of {ISO_SUBJECTS} subjects"] * (count < ISO_SUBJECTS)
    lacks += [f"{pair_count} of {ISO_PAIRS} pairs"] * (pair_count < ISO_PAIRS)
    return lacks + [
        f"under {100 * ISO_SEX_SHARE:.0f} % {sex}"
        for sex in ("female", "male")
        if sexes.count(sex) < ISO_SEX_SHARE * count - _ROUNDING
    ]


def iso_verdict(accuracies: Sequence[Accuracy], shortfalls: Sequence[str]) -> Verdict:
    if shortfalls or not accuracies:
        return Verdict.NONE
    is_met = all(each.meets_criterion_1 and each.meets_criterion_2 for each in accuracies)
    return Verdict.PASS if is_met else Verdict.FAIL
