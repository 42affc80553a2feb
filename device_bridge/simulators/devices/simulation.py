"""What every simulated device is told, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from device_bridge.formats.wire.messages import Status
from device_bridge.formats.wire.writer import Transmission
from device_bridge.simulators.pressure import Person, Trouble
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from signal_engine.core.recording import Annotation, Recording, Span

LONGEST_MIN = 720
ACTIVITIES = ("still", "walking", "driving")


@dataclass(frozen=True)
class Scenario:
    """`asleep` and `seizures` are drawn from the seed unless they are given."""

    duration_s: int = 600
    seed: int = 0
    mains_hz: float = 50
    activity: str = "still"
    has_3ca: bool = True
    has_gain_control: bool = True
    has_carrier: bool = True
    rate_hz: int = 250
    electrode_off: Sequence[Span] = ()
    asleep: Sequence[Span] | None = None
    seizures: Sequence[Annotation] | None = None
    person: Person = field(default_factory=Person)
    trouble: Trouble = Trouble.NONE
    interval_s: int = 120

    def __post_init__(self) -> None:
        check_range("The length in minutes", self.duration_s / 60, 0.25, LONGEST_MIN)
        check_range("The systolic pressure", self.person.systolic_mmhg, 60, 260)
        check_range("The diastolic pressure", self.person.diastolic_mmhg, 30, 160)
        check_range("The interval in seconds", self.interval_s, 60, 7200)
        if any(x.end_s > self.duration_s for x in (*self.electrode_off, *(self.asleep or ()))):
            raise InputError(f"A stretch ends after the simulation's {self.duration_s} s.")
        if self.person.systolic_mmhg < self.person.diastolic_mmhg + 15:
            raise InputError("The systolic pressure must be at least 15 mmHg over the diastolic.")


@dataclass(frozen=True, eq=False)
class Simulation:
    """`clean` is the body's signal before the device, with what happened as its annotations."""

    transmission: Transmission
    clean: Recording
    facts: Mapping[str, Any]


def battery_status(second: int, *, hours: float, **others: Any) -> Status:
    return Status(round(max(0.0, 0.92 - second / 3600 / hours), 3), **others)
