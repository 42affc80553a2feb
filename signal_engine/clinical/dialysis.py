"""Intradialytic hypotension, by each of three definitions, since none is agreed on."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from signal_engine.clinical.pressure_categories import whole

SYMPTOM_WITHIN_S = 15 * 60
FREQUENT_SHARE = 0.3  # of treatments, for the nadir definition


class Definition(StrEnum):
    KDOQI = "kdoqi"
    EBPG = "ebpg"
    NADIR = "nadir"

    @property
    def words(self) -> str:
        return "Nadir" if self is Definition.NADIR else self.name

    @property
    def rule(self) -> str:
        fall = "Systolic falls by 20 mmHg or the mean by 10"
        return {
            Definition.KDOQI: f"{fall}, with symptoms",
            Definition.EBPG: f"{fall}, with symptoms and an intervention",
            Definition.NADIR: "Systolic under 90 mmHg, or under 100 if it was 160 or more before",
        }[self]


class TreatmentReading(NamedTuple):
    at_s: float
    systolic: float
    mean: float


class Complaint(NamedTuple):
    at_s: float
    has_symptoms: bool
    was_treated: bool


def nadir_limit_mmhg(before: TreatmentReading | None) -> int:
    return 100 if before and whole(before.systolic) >= 160 else 90


def has_fallen(reading: TreatmentReading, before: TreatmentReading) -> bool:
    return (
        whole(before.systolic) - whole(reading.systolic) >= 20
        or whole(before.mean) - whole(reading.mean) >= 10
    )


def hypotensive(
    definition: Definition,
    before: TreatmentReading | None,
    during: Sequence[TreatmentReading],
    complaints: Sequence[Complaint],
) -> list[TreatmentReading] | None:
    """The readings that meet it; None if it cannot be judged."""
    if not during:
        return None
    if definition is Definition.NADIR:
        return [each for each in during if whole(each.systolic) < nadir_limit_mmhg(before)]
    if before is None:
        return None
    found = []
    for reading in during:
        near = [each for each in complaints if abs(each.at_s - reading.at_s) <= SYMPTOM_WITHIN_S]
        is_treated = definition is Definition.KDOQI or any(each.was_treated for each in near)
        if has_fallen(reading, before) and is_treated and any(each.has_symptoms for each in near):
            found.append(reading)
    return found
