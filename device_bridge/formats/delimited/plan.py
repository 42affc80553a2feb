"""Which of a table's columns is what."""

from dataclasses import dataclass
from datetime import datetime

from device_bridge.formats.delimited.stamps import Stamps
from device_bridge.formats.spill import SpilledColumn
from device_bridge.roles import infer_role
from device_bridge.tables import Table
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Role, Segment


@dataclass(frozen=True)
class Signal:
    column: int
    label: str
    unit: str
    role: Role | None = None

    def channel(
        self, samples: SpilledColumn, rate_hz: float, segments: tuple[Segment, ...]
    ) -> Channel:
        role = self.role or infer_role(self.label, self.unit)
        return Channel(self.label, role, self.unit, rate_hz, samples, segments)


@dataclass(frozen=True)
class Plan:
    """Without `rate_hz` the rate is inferred from `stamps`.

    `has_event_rows`: a row without samples is an event, not a missing sample.
    `holds_markers`: a marker that repeats on the following rows is one event that lasts.
    """

    format: str
    signals: tuple[Signal, ...]
    rate_hz: float | None
    stamps: Stamps | None = None
    start: datetime | None = None
    counter: int | None = None
    markers: tuple[int, ...] = ()
    has_event_rows: bool = False
    holds_markers: bool = False


def exg_signals(count: int, first_column: int = 1) -> tuple[Signal, ...]:
    """An OpenBCI board's inputs, named as its own software names them."""
    return tuple(Signal(first_column + at, f"EXG Channel {at}", "uV") for at in range(count))


def no_data() -> InputError:
    return InputError("The file contains no data: no row of samples follows its header.")


def require_rows(table: Table) -> None:
    if not table.sample:
        raise no_data()
