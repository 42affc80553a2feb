"""When each reading of a table was taken."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import accumulate, pairwise

from device_bridge.pressure_tables.values import lacking
from device_bridge.tables import Row, Table, line_error, numbers, times

_DATE_WORD = re.compile(r"date|datum|timestamp|^(taken|measured)at$")
_CLOCK_WORD = re.compile(r"^(reading|measurement|local|clock)?(time|zeit|uhrzeit)(hhmm(ss)?)?$")
_OTHER_DATE = re.compile(r"birth|geburt|export|print|upload|updat|creat|valida|start|consent")
_USUAL_DATES = ("date time", "date and time", "timestamp", "date")


class Moments:
    def __init__(self, table: Table) -> None:
        self._table, keys = table, list(enumerate(table.keys))
        dated = (at for at, key in keys if _DATE_WORD.search(key) and not _OTHER_DATE.search(key))
        usual = table.column(*_USUAL_DATES)
        self._date = next(dated, None) if usual is None else usual
        self._clock = next((at for at, key in keys if _CLOCK_WORD.match(key)), None)
        self._half = table.column("am pm")
        if self._date is None and self._has_dates(day := table.column("day")):
            self._date = day
        if self._date is None and self._has_dates(self._clock):
            self._date, self._clock = self._clock, None
        if self._date is None and self._clock is None:
            raise lacking(table, "a column “date time”, or “date” and “time”")
        self.columns = {x for x in (self._date, self._clock, self._half) if x is not None}

    def of(self, rows: Sequence[Row], day: datetime) -> list[datetime]:
        """Times without a date start on `day`."""
        if self._date is not None:
            return [self._dated(each, self._date) for each in rows]
        self._table.notes.add(
            f"The table has no dates, so it was taken to start on {day.day} {day:%b %Y}."
        )
        return [day + timedelta(seconds=x) for x in _unwrapped([*map(self._clock_s, rows)])]

    def _has_dates(self, column: int | None) -> bool:
        cells = [_plain(each.cell(column)) for each in self._table.sample[:5]]
        return any(times.moments(x) or times.spreadsheet_moment(x) or _unix(x) for x in cells)

    def _clock_s(self, row: Row) -> float:
        cell = _plain(f"{row.cell(self._clock)} {row.cell(self._half)}")
        seconds = times.clock_s(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", cell))
        if seconds is None or seconds > times.DAY_S:
            raise self._table.cell_error(cell, row.line, self._clock or 0, "a time of day")
        return seconds

    def _dated(self, row: Row, column: int) -> datetime:
        cell = _plain(row.cell(column))
        if self._clock is None:
            cell = f"{cell} {row.cell(self._half)}".strip()
        moment = _unix(cell) or self._table.moment_in(cell, row.line, column)
        if moment and not 1900 <= moment.year <= 2200:
            raise line_error(row.line, "the date must be between 1900 and 2200")
        if moment and not numbers.is_missing(row.cell(self._clock)):
            midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
            return midnight + timedelta(seconds=self._clock_s(row))
        if moment and (":" in cell or moment.hour or moment.minute or self._is_midnight(column)):
            return moment
        raise line_error(row.line, "the reading needs a date and a time of day")

    def _is_midnight(self, column: int) -> bool:
        """A bare count of days is midnight only among others that have a fraction."""
        cells = (each.cell(column) for each in self._table.sample)
        return any(_unix(x) or (times.spreadsheet_moment(x) and not x.isdigit()) for x in cells)


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell[:100]).replace(" at ", " ").strip()


def _unix(cell: str) -> datetime | None:
    scale_s = (
        cell.isascii()
        and cell.isdigit()
        and len(cell) in (10, 13)
        and times.unix_scale_s(int(cell))
    )
    return datetime.fromtimestamp(int(cell) * scale_s, UTC) if scale_s else None


def _unwrapped(clocks_s: list[float]) -> list[float]:
    """Newest first if that makes the rows span less time. A short step back is only disorder."""

    def onwards(own: list[float]) -> list[float]:
        steps = ((b - a + 3600) % times.DAY_S - 3600 for a, b in pairwise(own))
        return list(accumulate(steps, initial=own[0]))

    forwards, backwards = onwards(clocks_s), onwards(clocks_s[::-1])[::-1]
    is_newest_first = len(clocks_s) > 2 and 2 * _span(backwards) < _span(forwards)
    chosen = backwards if is_newest_first else forwards
    return [each - times.DAY_S * (min(chosen) // times.DAY_S) for each in chosen]


def _span(values: list[float]) -> float:
    return max(values) - min(values)
