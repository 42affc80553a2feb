"""A column of timestamps, in any of the forms that recorders write."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.timing.clock import Pace, find_pace
from device_bridge.tables import Row, Table, times
from device_bridge.tables.blocks import Block
from device_bridge.tables.layout import is_value
from device_bridge.tables.names import SECONDS_BY_UNIT, unit_of
from device_bridge.tables.numbers import is_missing, readings

_JUDGED_ROWS = 100
_IN_UTC = "The file gives no local time, so the start is in UTC."


class Form(Enum):
    UNIX = auto()
    ELAPSED = auto()
    BARE_NUMBER = auto()
    CLOCK = auto()
    DATE_TIME = auto()


@dataclass(frozen=True)
class Stamps:
    """`unit_s` is what numbers count in; `first` is the first row that has a timestamp."""

    table: Table
    column: int
    first: Row
    form: Form
    unit_s: float = 1.0

    @classmethod
    def in_column(cls, table: Table, column: int | None) -> Self | None:
        """None if the column holds no timestamps."""
        present = (row for row in table.sample if not is_missing(row.cell(column)))
        first = next((row for row in islice(present, 3) if is_value(row.cell(column))), None)
        if column is None or first is None:
            return None
        cell = first.cell(column)
        if readings(cell):
            if unit_s := times.unix_scale_s(table.number(first, column) or 0):
                return cls(table, column, first, Form.UNIX, unit_s)
            unit = table.unit(column) or unit_of(table.name(column))
            unit_s = SECONDS_BY_UNIT.get(unit) or _day_s(table, column)
            form = Form.ELAPSED if unit_s else Form.BARE_NUMBER
            return cls(table, column, first, form, unit_s or 1.0)
        if times.clock_s(cell) is not None:
            return cls(table, column, first, Form.CLOCK)
        return cls(table, column, first, Form.DATE_TIME)

    @property
    def wrap_s(self) -> float | None:
        """When a clock starts again. Spreadsheets shorten times to mm:ss.f."""
        if self.form is not Form.CLOCK:
            return None
        cell = self.first.cell(self.column)
        return 3600 if cell.count(":") == 1 and len(cell) > 5 else times.DAY_S

    def seconds(self, block: Block) -> NDArray[np.float64]:
        """NaN where a timestamp is missing."""
        if self.form not in (Form.CLOCK, Form.DATE_TIME):
            values = block.numbers(self.column) * self.unit_s
            return np.where(np.abs(values) < 1e15, values, np.nan)
        numbered = zip(block.texts(self.column), block.lines.tolist(), strict=True)
        return np.array([self._seconds(cell.strip(), line) for cell, line in numbered], np.float64)

    def _seconds(self, cell: str, line: int) -> float | None:
        if self.form is Form.DATE_TIME:
            moment = self.table.moment_in(cell, line, self.column)
            return times.epoch_s(moment) if moment else None
        seconds = times.clock_s(cell)
        if seconds is None and not is_missing(cell):
            raise self.table.cell_error(cell, line, self.column, "a time")
        return seconds

    @cached_property
    def early_pace(self) -> Pace | None:
        """From the table's first rows, so that a question need not wait for the rest."""
        rows = self.table.sample
        whole = [row for row in rows if len(row.cells) >= self.table.layout.usual_cells]
        judged = whole[:-1] if len(whole) > 3 else whole  # the last may be cut off, or a total
        seconds = Unbroken(self.wrap_s).continued(self.seconds(Block.of_rows(self.table, judged)))
        return find_pace(seconds)

    def start(self, row: Row | None = None) -> datetime | None:
        """The time of `row`, or the first, if it has a date."""
        row = row or self.first
        if self.form is Form.UNIX:
            moment = self.utc(row)
        elif self.form is Form.DATE_TIME:
            moment = self.table.moment(row, self.column)
        else:
            return None
        if moment and (self.form is Form.UNIX or row.cell(self.column).upper().endswith("Z")):
            self.table.notes.add(_IN_UTC)
        return moment and moment.replace(tzinfo=None)

    def utc(self, row: Row) -> datetime | None:
        seconds = (self.table.number(row, self.column) or 0) * self.unit_s
        return (
            times.EPOCH + timedelta(seconds=seconds) if times.unix_scale_s(seconds) == 1 else None
        )


def _day_s(table: Table, column: int) -> int | None:
    """A day, if the numbers are a spreadsheet's dates. As seconds they would rise too slowly."""
    cells = (row.cell(column) for row in table.sample[:_JUDGED_ROWS])
    dates = list(filter(None, map(times.spreadsheet_moment, cells)))
    rises_slowly = len(dates) > 2 and dates[-1] - dates[0] < timedelta(seconds=2 * len(dates))
    return times.DAY_S if rises_slowly else None


class Unbroken:
    """Carries timestamps over midnight and fills blank ones, from block to block."""

    def __init__(self, wrap_s: float | None) -> None:
        self._wrap_s = wrap_s
        self._last_s: float | None = None

    def continued(self, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        known = np.flatnonzero(np.isfinite(seconds))
        if not len(known):
            return np.full(len(seconds), self._last_s or 0.0)
        values = seconds[known]
        if self._wrap_s:
            steps = np.diff(values, prepend=values[0] if self._last_s is None else self._last_s)
            wraps = np.maximum(0, np.round(-steps / self._wrap_s))
            values = values + np.cumsum(wraps) * self._wrap_s
        self._last_s = float(values[-1])
        if len(known) == len(seconds):
            return values
        period_s = float(np.median(np.diff(values) / np.diff(known))) if len(known) > 1 else 0.0
        rows = np.arange(len(seconds))
        return np.asarray(np.interp(rows, known, values - known * period_s) + rows * period_s)
