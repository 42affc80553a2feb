"""What a deflation gives: a reading, or the reason why there is none."""

from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from signal_engine.core.recording import Span


class Pressures(NamedTuple):
    """In mmHg."""

    systolic: float
    diastolic: float
    mean: float


class Refusal(StrEnum):
    """Why a deflation gives no reading."""

    NO_PULSE = "no pulse"
    MOTION = "motion"
    SLIPPED = "slipped balloon"
    TOO_LITTLE_PRESSURE = "too little pressure"
    TOO_FAST = "deflation too fast"
    IRREGULAR = "irregular pulse"
    ENDED_EARLY = "ended too early"
    HELD = "no deflation"
    SIGNAL_LOST = "signal lost"
    IMPOSSIBLE = "impossible values"

    @property
    def advice(self) -> str:
        return _ADVICE[self]


_ADVICE = {
    Refusal.NO_PULSE: "Clean the sensor and seat it, or the cuff, against the skin. Then repeat.",
    Refusal.MOTION: "Repeat while the subject keeps still, and neither talks nor chews.",
    Refusal.SLIPPED: "Dry the ear, seat the balloon behind the tragus, and repeat.",
    Refusal.TOO_LITTLE_PRESSURE: "It was not well over the mean. Inflate further, and repeat.",
    Refusal.TOO_FAST: (
        "Too few beats were caught. Check for a leak, and let down 2 to 3 mmHg a second."
    ),
    Refusal.IRREGULAR: "Measure by auscultation, and tell the clinician: it may be an arrhythmia.",
    Refusal.ENDED_EARLY: (
        "It stopped above the diastolic pressure. Check the fit, and let it run to the end."
    ),
    Refusal.IMPOSSIBLE: "No person has these pressures. Check the channel's unit and gain.",
    Refusal.HELD: "The pressure was held and not let down. Check the valve, and repeat.",
    Refusal.SIGNAL_LOST: (
        "Samples are missing, or the sensor is at its limit. Check it and its link, and repeat."
    ),
}


@dataclass(frozen=True)
class Trace:
    """What a plot of a deflation needs. Times count from its onset; amplitudes have no unit.

    A beat is a time, a pressure, an amplitude and whether it was used. `rejected_s` are the
    stretches with no used beat, and `unqualified_s` those that the published method rejects.
    """

    step_s: float
    pulse: list[float]
    pressure_mmhg: list[float]
    beats: list[tuple[float, float, float, bool]]
    curve: list[tuple[float, float]]
    rejected_s: list[tuple[float, float]]
    published_envelope: list[tuple[float, float]]
    unqualified_s: list[tuple[float, float]]


@dataclass(frozen=True)
class Reading(Span):
    """Of one deflation, as the cuff or balloon reads it: nothing here is calibrated.

    With a `refusal` it has no values. `sd` is the standard uncertainty of `pressures`.
    """

    is_in_ear: bool
    trace: Trace = field(repr=False)
    refusal: Refusal | None = None
    pressures: Pressures | None = None
    sd: Pressures | None = None
    published: Pressures | None = None
    beta: float | None = None
    pulse_bpm: float | None = None
    top_mmhg: float | None = None

    @property
    def fall_mmhg_per_beat(self) -> float:
        return median([a[1] - b[1] for a, b in pairwise(self.trace.beats)] or [0.0])
