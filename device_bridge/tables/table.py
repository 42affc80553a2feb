"""A table's rows, and the values in their cells."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice
from math import isfinite
from pathlib import Path

from device_bridge.limits import MAX_COLUMNS
from device_bridge.questions import Answers
from device_bridge.tables import numbers, times
from device_bridge.tables.layout import Layout, find_layout, is_comment, is_value
from device_bridge.tables.messages import Notes, line_error, quoted
from device_bridge.tables.names import key_of, split_unit
from device_bridge.tables.records import Row, split_rows
from device_bridge.tables.text import TextFile
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress, ignore_progress

_SAMPLE_ROWS = 4000
_SAMPLE_CELLS = 200_000
_ROWS_SEARCHED = 50_000

# In hertz or seconds, and not one such as 1,000 that has two readings.
_STATED_NUMBER = r"(?<!-)(?!\d+,\d{3}\b)(\d+(?:[.,]\d+)?)(?![.,:]?\d| ?(?:khz|ms|min|h\b|hour))"
_TOTALS = ("total", "totals", "sum", "summe", "gesamt")


def open_table(path: Path, answers: Answers | None = None) -> "Table":
    """Read no more than the start of the file. Raises `NotTextError` if it is not text."""
    text = TextFile.open(path, answers or {})
    _, lines = next(text.blocks(), (1, []))
    return Table(text, find_layout(lines, answers or {}), answers or {})


@dataclass
class Table:
    """Columns count from 0. A column of None, which the table lacks, has only blank cells."""

    text: TextFile
    layout: Layout
    answers: Answers
    _date_orders: dict[int, str] = field(default_factory=dict, init=False)

    @property
    def notes(self) -> Notes:
        return self.text.notes

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(key_of, self.layout.names))

    @property
    def looks_tabular(self) -> bool:
        """False for prose and program code, whose rows are not worth splitting."""
        return self.layout.has_values or not self.layout.usual_cells

    def column(self, *names: str) -> int | None:
        """The column with the first of `names` that is there, however it is spelt or cased."""
        found = (self.keys.index(key) for key in map(key_of, names) if key in self.keys)
        return next(found, None)

    def name(self, column: int) -> str:
        return Row(0, list(self.layout.names)).cell(column)

    def unit(self, column: int) -> str:
        """From the column's name or a row of units below it; blank if neither states one."""
        return split_unit(self.name(column))[1] or Row(0, list(self.layout.units)).cell(column)

    def stated(self, name_pattern: str) -> float | None:
        """The number in a line above the header such as “# duration = 301.00 secs”."""
        pattern = rf"\b(?:{name_pattern})\b[\W_]{{0,8}}(?:hz\W{{0,8}})?{_STATED_NUMBER}"
        for line in self.layout.preamble:
            if found := re.search(pattern, line[:200], re.IGNORECASE):
                return float(found[1].replace(",", "."))
        return None

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows, for deciding what the columns hold."""
        count = min(_SAMPLE_ROWS, _SAMPLE_CELLS // max(1, self.layout.usual_cells) + 1)
        return list(islice(self._all_rows(), count))

    def rows(self, progress: Progress = ignore_progress) -> Iterator[Row]:
        """Yield the data, without empty rows, comments, repeated headers or a closing total."""
        held = None
        for row in self._all_rows(progress):
            if held:
                yield held
            held = self.checked(row)
        if held and not self.is_total(held):
            yield held

    def _all_rows(self, progress: Progress = ignore_progress) -> Iterator[Row]:
        blocks = self.line_blocks(progress)
        return self.split(each for first, lines in blocks for each in enumerate(lines, first))

    def line_blocks(self, progress: Progress) -> Iterator[tuple[int, list[str]]]:
        for first, lines in self.text.blocks(progress):
            skipped = max(0, self.layout.first_line - first)
            if skipped < len(lines):
                yield first + skipped, lines[skipped:]

    def split(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        names = list(self.layout.names)
        for row in split_rows(lines, self.layout.separator):
            if row.cells != names and not self._is_remark(row):
                yield row

    def _is_remark(self, row: Row) -> bool:
        if not is_comment(row.cells[0]):
            return False
        rest = row.filled[1:]
        return 2 * len(rest) < max(1, self.layout.width - 1) and not any(map(is_value, rest))

    def is_total(self, row: Row) -> bool:
        """Whether the last row sums the others. If so, the notes say that it was left out."""
        if total := row.cells[0].casefold().rstrip(":") in _TOTALS:
            self.notes.add(f"The totals on line {row.line} were left out.")
        return total

    def checked(self, row: Row) -> Row:
        width = self.layout.width
        if width > MAX_COLUMNS:
            raise InputError(f"The table has {width:,} columns; the limit is {MAX_COLUMNS:,}.")
        if len(row.cells) <= width or row.extent <= width:
            return row
        cause = f"it has {row.extent} cells, but the table has {width} columns"
        if self.layout.separator == "," and not any("." in cell for cell in row.cells):
            cause += ". If commas also mark decimals, save it with tabs or semicolons between cells"
        raise line_error(row.line, cause)

    @cached_property
    def decimal_marks(self) -> numbers.DecimalMarks:
        separator = self.layout.separator
        return numbers.DecimalMarks(self._all_rows(), separator, self.answers, self.notes)

    def number(self, row: Row, column: int | None) -> float | None:
        """None if the value is missing."""
        return self.number_in(row.cell(column), row.line, column or 0)

    def number_in(self, cell: str, line: int, column: int) -> float | None:
        values = numbers.readings(cell)
        if not values and numbers.is_missing(cell):
            return None
        if not values and (unit := self.unit(column)):
            bare, stated = split_unit(re.sub(r"(?<=\d) ?([^\d.,]+)$", r"(\1)", cell[:80]))
            values = numbers.readings(bare) if stated == unit else {}
        if not values or not all(map(isfinite, values.values())):
            raise self.cell_error(cell, line, column, "a number")
        if len({*values.values()}) > 1:
            return values[self.decimal_marks.of(column)]
        return values.popitem()[1]

    def moment(
        self, row: Row, column: int | None, time_column: int | None = None
    ) -> datetime | None:
        """A date, with the time in the same cell or in `time_column`. None if it is missing."""
        moment = self.moment_in(row.cell(column), row.line, column or 0)
        clock = row.cell(time_column)
        if moment is None or numbers.is_missing(clock):
            return moment
        seconds = times.clock_s(clock)
        if seconds is None or seconds >= times.DAY_S:
            raise self.cell_error(clock, row.line, time_column or 0, "a time of day")
        return moment.replace(hour=0, minute=0, second=0) + timedelta(seconds=seconds)

    def moment_in(self, cell: str, line: int, column: int) -> datetime | None:
        values = times.moments(cell)
        if not values and (moment := times.spreadsheet_moment(cell)):
            return moment
        if not values and numbers.is_missing(cell):
            return None
        if len(values) == 2 and values[times.DAY_FIRST] == values[times.MONTH_FIRST]:
            return values[times.DAY_FIRST]
        if values and column not in self._date_orders:
            rows = islice(self._all_rows(), _ROWS_SEARCHED)
            self._date_orders[column] = times.find_date_order(rows, column, line, self.answers)
        if moment := values.get(self._date_orders.get(column, "")):
            return moment
        raise self.cell_error(cell, line, column, "a date like the others" if values else "a date")

    def cell_error(self, cell: str, line: int, column: int, wanted: str) -> InputError:
        where = quoted(self.name(column)) if self.name(column) else column + 1
        return line_error(line, f"{quoted(cell)} in column {where} is not {wanted}")
