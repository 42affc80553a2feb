"""Which readings can be believed, and what the guidelines call them. All pressures are in mmHg."""

from dataclasses import dataclass
from math import floor, inf


@dataclass(frozen=True)
class Guideline:
    """Each category starts at a systolic or a diastolic pressure; the higher one wins."""

    title: str
    categories: tuple[tuple[str, float, float], ...]
    hypertension_mmhg: tuple[int, int]

    def category(self, systolic: float, diastolic: float) -> str:
        """Of the values as they are shown, in whole mmHg."""
        return next(
            name
            for name, high, low in reversed(self.categories)
            if whole(systolic) >= high or whole(diastolic) >= low
        )


GUIDELINES = {
    "esc_2024": Guideline(
        "ESC 2024",
        (("non-elevated", -inf, -inf), ("elevated", 120, 70), ("hypertension", 140, 90)),
        (140, 90),
    ),
    "esh_2018": Guideline(
        "ESC/ESH 2018",
        (
            ("optimal", -inf, -inf),
            ("normal", 120, 80),
            ("high-normal", 130, 85),
            ("grade 1 hypertension", 140, 90),
            ("grade 2 hypertension", 160, 100),
            ("grade 3 hypertension", 180, 110),
        ),
        (140, 90),
    ),
    "aha_2017": Guideline(
        "ACC/AHA 2017",
        (
            ("normal", -inf, -inf),
            ("elevated", 120, inf),
            ("stage 1 hypertension", 130, 80),
            ("stage 2 hypertension", 140, 90),
        ),
        (130, 80),
    ),
}

_POSSIBLE = {"systolic": (30, 350), "diastolic": (10, 250), "pulse": (15, 300)}
_USUAL = {
    "systolic": (70, 240),
    "diastolic": (40, 140),
    "pulse": (35, 180),
    "pulse pressure": (20, 130),
}


def whole(value: float) -> int:
    """Halves go up, as a person would round."""
    return floor(value + 0.5)


def mean_pressure(systolic: float, diastolic: float) -> float:
    """The usual estimate, for a cuff that states none."""
    return diastolic + (systolic - diastolic) / 3


def impossibility(systolic: float, diastolic: float, pulse_bpm: float | None) -> str:
    """Why this cannot be a reading; blank if it can."""
    for (name, (lowest, highest)), value in zip(
        _POSSIBLE.items(), (systolic, diastolic, pulse_bpm), strict=True
    ):
        if value is not None and not lowest <= value <= highest:
            return f"A {name} of {value:g} is not possible; it must be from {lowest} to {highest}."
    return "Systolic must be above diastolic; they may be swapped." if systolic <= diastolic else ""


def doubt(systolic: float, diastolic: float, pulse_bpm: float | None) -> str:
    """Why this reading should be checked; blank if it is plausible."""
    values = (systolic, diastolic, pulse_bpm, systolic - diastolic)
    return " ".join(
        f"A {name} of {value:g} is unusually {'low' if value < lowest else 'high'}."
        for (name, (lowest, highest)), value in zip(_USUAL.items(), values, strict=True)
        if value is not None and not lowest <= value <= highest
    )
