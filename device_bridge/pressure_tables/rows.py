"""Tables of blood-pressure readings, as cuffs, ambulatory monitors and people save them."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

from device_bridge.questions import Answers, Question, answer_to
from device_bridge.tables import Row, Table, line_error, numbers, open_table, times
from device_bridge.tables.messages import one_line, quoted
from signal_engine.clinical.pressure_categories import impossibility, whole
from signal_engine.core.errors import InputError

MOST_READINGS = 2000

_SYSTOLIC = (
    "systolic",
    "sys",
    "sbp",
    "syst",
    "systole",
    "systolisch",
    "systolic bp",
    "systolic pressure",
    "systolic blood pressure",
    "bp systolic",
)
_DIASTOLIC = (
    "diastolic",
    "dia",
    "dbp",
    "diast",
    "diastole",
    "diastolisch",
    "diastolic bp",
    "diastolic pressure",
    "diastolic blood pressure",
    "bp diastolic",
)
_BOTH = ("bp", "blood pressure", "sys dia", "nibp")
_MEAN = ("map", "mean", "mean pressure", "mean arterial pressure", "mad")
_PULSE = ("pulse", "heart rate", "hr", "pulse rate", "pul", "puls", "bpm", "pr", "hf")
_MOMENT = (
    "date time",
    "date and time",
    "timestamp",
    "taken at",
    "measured at",
    "measurement date",
    "date",
    "datum",
)
_CLOCK = ("time", "zeit", "uhrzeit", "measurement time")
_GROUPS = {
    "subject": ("subject", "subject id", "participant", "patient id", "patient", "user"),
    "visit": ("visit", "session"),
}
_MOST_GROUPS = 200
_YES, _NO = ("1", "1.0", "1,0", "true", "yes", "y"), ("0", "0.0", "0,0", "false", "no", "n")
_STATES = {
    "awake": False,
    "wake": False,
    "day": False,
    "asleep": True,
    "sleep": True,
    "night": True,
}
_MMHG_PER_UNIT = {"": 1, "mmHg": 1, "kPa": 7.50062}


@dataclass(frozen=True)
class TableReading:
    """`moment` has a zone only if the file states one."""

    line: int
    moment: datetime
    systolic_mmhg: int
    diastolic_mmhg: int
    mean_mmhg: int | None
    pulse_bpm: int | None
    is_asleep: bool | None


def read_pressure_table(
    path: Path, answers: Answers, *, subject: str, day: datetime
) -> tuple[list[TableReading], list[str]]:
    """One subject's readings of one visit, and notes on what was left out.

    Times without a date start on `day`, and pass midnight when they run backwards by half a day.
    """
    table = open_table(path, answers)
    columns = _Columns(table)
    rows = list(table.rows())
    readings: list[TableReading] = []
    for key, names in _GROUPS.items():
        rows = _of_one(
            table, rows, key, table.column(*names), subject if key == "subject" else None
        )
    if len(rows) > MOST_READINGS:
        raise InputError(
            f"The table has {len(rows):,} readings; a session takes {MOST_READINGS:,}."
        )
    for row in rows:
        systolic, diastolic = columns.pressures(row)
        if not systolic or not diastolic:
            table.notes.tally("Attempts without a pressure were left out", row.line)
            continue
        pulse, mean = table.number(row, columns.pulse) or None, columns.mmhg(row, columns.mean)
        if cause := impossibility(whole(systolic), whole(diastolic), pulse):
            table.notes.add(f"Line {row.line} was left out. {cause}")
            continue
        moment = columns.moment(row, readings[-1].moment if readings else day)
        stated_mean = whole(mean) if mean and diastolic < mean < systolic else None
        readings.append(
            TableReading(
                row.line,
                moment,
                whole(systolic),
                whole(diastolic),
                stated_mean,
                whole(pulse) if pulse else None,
                columns.is_asleep(row),
            )
        )
    if not readings:
        raise InputError(" ".join(["The table has no readings.", *islice(table.notes, 2)]))
    if columns.date is None:
        table.notes.add(
            f"The table has no dates, so it was taken to start on {day.day} {day:%b %Y}."
        )
    return readings, list(table.notes)


def _of_one(
    table: Table, rows: list[Row], key: str, column: int | None, expected: str | None
) -> list[Row]:
    """Someone else's readings must not slip in, so any code but the expected one is asked about."""
    names = [one_line(row.cell(column), 60) for row in rows]
    found = list(dict.fromkeys(filter(None, names)))
    chosen = next((each for each in found if each.casefold() == (expected or "").casefold()), None)
    if not found or (len(found) == 1 and (chosen or expected is None)):
        return rows
    if not chosen:
        text = (
            f"The table does not name {expected}. Which {key} is it?"
            if expected
            else f"Which {key} is this session?"
        )
        chosen = answer_to(
            Question(key, text, tuple((x, x) for x in found[:_MOST_GROUPS])), table.answers
        )
    if len(found) == 1:
        return rows
    table.notes.add(f"Only the rows of {key} {quoted(chosen)} were read.")
    if blank := names.count(""):
        raise line_error(rows[names.index("")].line, f"it names no {key}, as do {blank - 1} more")
    return [row for row, name in zip(rows, names, strict=True) if name == chosen]


class _Columns:
    def __init__(self, table: Table) -> None:
        self.table, column = table, table.column
        self.systolic, self.diastolic, self.both = (
            column(*_SYSTOLIC),
            column(*_DIASTOLIC),
            column(*_BOTH),
        )
        self.mean, self.pulse = column(*_MEAN), column(*_PULSE)
        self.date, self.clock = column(*_MOMENT), column(*_CLOCK)
        self.awake, self.asleep = column("awake", "wake"), column("asleep", "sleep", "night")
        self.state = column("state", "period", "day night")
        found = ", ".join(quoted(each) for each in table.layout.names[:12]) or "no header"
        if None in (self.systolic, self.diastolic) and self.both is None:
            raise InputError(
                f"The table needs the columns “systolic” and “diastolic”. It has {found}."
            )
        if self.date is None and self.clock is None:
            raise InputError(
                f"The table needs a column “date time”, or “date” and “time”. It has {found}."
            )
        if self.date is None and any(
            times.moments(x.cell(self.clock)) or times.spreadsheet_moment(x.cell(self.clock))
            for x in table.sample[:5]
        ):
            self.date, self.clock = self.clock, None

    def pressures(self, row: Row) -> tuple[float | None, float | None]:
        if self.systolic is not None and self.diastolic is not None:
            return self.mmhg(row, self.systolic), self.mmhg(row, self.diastolic)
        if numbers.is_missing(cell := row.cell(self.both)):
            return None, None
        if not (parts := re.fullmatch(r"(\d{1,3}) ?/ ?(\d{1,3})( ?mmHg)?", cell)):
            raise self.table.cell_error(cell, row.line, self.both or 0, "a pressure such as 120/80")
        return int(parts[1]), int(parts[2])

    def mmhg(self, row: Row, column: int | None) -> float | None:
        if column is None or not row.cell(column).strip("-"):
            return None
        if (unit := self.table.unit(column)) not in _MMHG_PER_UNIT:
            raise InputError(f"{quoted(self.table.name(column))} must be in mmHg or kPa.")
        value = self.table.number(row, column)
        return value and value * _MMHG_PER_UNIT[unit]

    def moment(self, row: Row, last: datetime) -> datetime:
        if self.date is None:
            seconds = times.clock_s(row.cell(self.clock))
            if seconds is None or seconds > times.DAY_S:
                raise self.table.cell_error(
                    row.cell(self.clock), row.line, self.clock or 0, "a time of day"
                )
            found = last.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(
                seconds=seconds
            )
            return found + timedelta(days=found < last - timedelta(hours=12))
        moment, cell = self.table.moment(row, self.date, self.clock), row.cell(self.date)
        has_clock = (
            not numbers.is_missing(row.cell(self.clock))
            or ":" in cell
            or times.spreadsheet_moment(cell)
        )
        if moment is None or not (has_clock or moment.hour or moment.minute):
            raise line_error(row.line, "the reading needs a date and a time of day")
        return moment

    def is_asleep(self, row: Row) -> bool | None:
        column = next((x for x in (self.awake, self.asleep, self.state) if x is not None), None)
        if column is None or numbers.is_missing(cell := row.cell(column).casefold()):
            return None
        if cell in _STATES or column == self.state:
            return _STATES.get(cell)
        if cell not in (*_YES, *_NO):
            raise self.table.cell_error(row.cell(column), row.line, column, "yes or no")
        return (cell in _YES) == (column == self.asleep)
