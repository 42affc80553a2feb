"""Turns a scoring's times, in whatever form, into seconds from the start of the recording."""

import re
from datetime import UTC, datetime, timedelta
from functools import cached_property

from device_bridge.questions import SHORT_TIMES, START, Question, answer_to, answered_rate_hz
from device_bridge.tables import Row, Table, times
from device_bridge.tables.names import SECONDS_BY_UNIT
from device_bridge.tables.numbers import is_missing, readings
from device_bridge.tables.times import DAY_S

# A time of day this much before the start is an event just before it, not one a day later.
_LEAD_S = 3600
_SHORT_TIME = re.compile(r"(\d+):\d\d")
_NO_HOURS = re.compile(r"\d+:\d\d[.,]\d+")
_START_QUESTION = Question(
    START,
    "The scoring is in clock time. When did the recording start (hh:mm:ss, or a date and time)? "
    "If its times count from the start, answer 00:00:00.",
)


class EventTimes:
    """Rows must be given in file order: that is how times of day pass midnight."""

    def __init__(self, table: Table, onset_column: int) -> None:
        self._table, self._column = table, onset_column
        self._date_column = table.column("date", "start date", "datum")
        self._last_s = 0.0
        self._days = 0
        self._origin_s: float | None = None

    def onset_s(self, row: Row) -> float | None:
        cell = row.cell(self._column)
        clock_s = self._clock_s(cell)
        if clock_s is None or self._clock_is_elapsed:
            return self._time_s(row, self._column)
        if dated := self._table.moment(row, self._date_column, self._column):
            return self._since_start_s(dated)
        onset_s = _within_a_day(clock_s - self._start[1]) + self._days * DAY_S
        if onset_s < self._last_s - DAY_S / 2:
            self._days, onset_s = self._days + 1, onset_s + DAY_S
            self._table.notes.add("The times have no dates; their order says they span over a day.")
        self._last_s = onset_s
        return round(onset_s, 6)

    def duration_until_s(self, row: Row, column: int, onset_s: float) -> float | None:
        """From the onset to the time in `column`."""
        clock_s = self._clock_s(row.cell(column))
        if clock_s is not None and not self._clock_is_elapsed:
            return round(_within_a_day(clock_s - self._start[1] - onset_s), 6)
        end_s = self._time_s(row, column)
        return None if end_s is None else round(end_s - onset_s, 9)

    def length_s(self, row: Row, column: int | None) -> float | None:
        """A length of time: a number in the column's unit, or hh:mm:ss."""
        clock_s = times.clock_s(row.cell(column), short_is_minutes=True)
        if column is None or clock_s is not None:
            return clock_s
        value, unit = self._table.number(row, column), self._table.unit(column)
        if value is None or unit != "samples":
            return value and round(value * SECONDS_BY_UNIT.get(unit, 1.0), 9)
        return value / answered_rate_hz("The scoring counts in samples.", self._table.answers)

    def _time_s(self, row: Row, column: int) -> float | None:
        cell = row.cell(column)
        if is_missing(cell) or self._clock_s(cell) is not None:
            return self._clock_s(cell)
        if readings(cell) and not self._counts_days:
            value = self._table.number(row, column) or 0.0
            if (unit_s := times.unix_scale_s(value)) is None:
                return self.length_s(row, column)
            self._table.notes.add("The times are Unix times, so the start was taken to be in UTC.")
            return self._since_start_s(datetime.fromtimestamp(value * unit_s, UTC))
        if not times.moments(cell) and not self._counts_days:
            raise self._table.cell_error(cell, row.line, column, "a time")
        moment = self._table.moment(row, column)
        return self._since_start_s(moment) if moment else None

    def _since_start_s(self, moment: datetime) -> float:
        if self._origin_s is None:
            self._origin_s = self._origin_for(moment)
        return round(times.epoch_s(moment) - self._origin_s, 6)

    def _origin_for(self, first: datetime) -> float:
        """An answer without a zone or a date is in those of the first event."""
        if first.replace(tzinfo=None) - times.EPOCH < timedelta(days=90) and first.year == 1970:
            return 0.0  # how programs write elapsed time as a date
        start, start_s = self._start
        if start:
            return times.epoch_s(start if start.tzinfo and first.tzinfo else _in_zone(start, first))
        first_s = times.epoch_s(first.replace(tzinfo=None))
        return times.epoch_s(first) - _within_a_day(first_s - start_s)

    @cached_property
    def _start(self) -> tuple[datetime | None, float]:
        """The answer as a date and time if it is one, and as a time of day."""
        answer = answer_to(_START_QUESTION, self._table.answers)
        clock_s = times.clock_s(answer)
        if clock_s is not None and clock_s < DAY_S:
            return None, clock_s
        found = set(times.moments(answer).values())
        if len(found) != 1 or ":" not in answer:
            raise _START_QUESTION.again("That is neither hh:mm:ss nor YYYY-MM-DD hh:mm:ss.")
        start = found.pop()
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        return start, (start - midnight).total_seconds()

    def _clock_s(self, cell: str) -> float | None:
        is_minutes = bool(_SHORT_TIME.fullmatch(cell)) and self._short_times_are_minutes
        return times.clock_s(cell, short_is_minutes=is_minutes)

    @cached_property
    def _cells(self) -> list[str]:
        return [row.cell(self._column) for row in self._table.sample]

    @cached_property
    def _counts_days(self) -> bool:
        """As seconds, a spreadsheet's dates would put every event in the same moment."""
        dates = [times.spreadsheet_moment(cell) for cell in self._cells]
        known = set(filter(None, dates))
        if None in dates or len(known) < 2 or self._table.unit(self._column):
            return False
        return max(known) - min(known) < timedelta(days=2) and max(map(len, self._cells)) > 10

    @cached_property
    def _short_times_are_minutes(self) -> bool:
        if any(int(found[1]) > 24 for found in map(_SHORT_TIME.fullmatch, self._cells) if found):
            return True
        question = Question(
            SHORT_TIMES,
            "Times such as 10:30 can be read in two ways. Which is meant?",
            (("hh:mm", "the time of day"), ("mm:ss", "minutes and seconds from the start")),
        )
        return answer_to(question, self._table.answers) == "mm:ss"

    @cached_property
    def _clock_is_elapsed(self) -> bool:
        """Minutes and seconds, and hours past 24, are no time of day."""
        for cell in self._cells:
            seconds = self._clock_s(cell)
            has_no_hours = _NO_HOURS.fullmatch(cell) or seconds != times.clock_s(cell)
            if seconds is not None and (has_no_hours or seconds > DAY_S):
                return True
        return False


def _within_a_day(seconds: float) -> float:
    return (seconds + _LEAD_S) % DAY_S - _LEAD_S


def _in_zone(moment: datetime, other: datetime) -> datetime:
    return moment.replace(tzinfo=other.tzinfo)
