"""Which of a table's rows are this session's readings."""

from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path

from device_bridge.pressure_tables.moments import Moments
from device_bridge.pressure_tables.values import Values
from device_bridge.questions import Answers, Question, answer_to
from device_bridge.tables import Row, Table, line_error, open_table
from device_bridge.tables.messages import one_line, quoted
from signal_engine.clinical.pressure_categories import impossibility, whole
from signal_engine.core.errors import InputError

MOST_READINGS = 2000

_SUBJECT = tuple(
    f"{person} {suffix}"
    for suffix in ("id", "code", "no", "number", "", "name")
    for person in ("subject", "participant", "patient", "user", "person", "subj")
)
_VISIT = ("visit", "session", "visit id", "session id", "visit number")
_SUMMARIES = ("average", "avg", "mean", "min", "max", "sd", "mittelwert", "durchschnitt")
_MOST_GROUPS = 200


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
    path: Path, answers: Answers, *, subject: str, day: datetime, source: str = "Cuff"
) -> tuple[list[TableReading], list[str]]:
    """One subject's readings of one visit, and notes on what was left out.

    Times without a date start on `day`. Of Auricle's own export only one `source` is read.
    """
    table = open_table(path, answers)
    values, moments, rows = Values(table), Moments(table), list(table.rows())
    who, visit = _subject_column(table, rows), table.column(*_VISIT)
    origin = table.column("source") if table.column("calibration") else None
    rows = [each for each in rows if not _is_summary(table, each)]
    rows = _of_one(table, _of_one(table, rows, "subject", who, subject), "visit", visit, None)
    if len(rows) > MOST_READINGS:
        raise InputError(
            f"The table has {len(rows):,} readings; a session takes {MOST_READINGS:,}."
        )
    found = []
    for row in rows:
        if origin is not None and row.cell(origin) != source:
            table.notes.tally(f"Rows whose source is not {quoted(source)} were left out", row.line)
        elif values.is_disowned(row):
            table.notes.tally("Rows that the table marks as not counting were left out", row.line)
        elif own := _figures(table, values, row):
            found.append((row, own))
    if not found:
        raise InputError(" ".join(["The table has no readings.", *islice(table.notes, 2)]))
    readings = [
        TableReading(row.line, moment, *own, values.is_asleep(row))
        for (row, own), moment in zip(found, moments.of([x for x, _ in found], day), strict=True)
    ]
    read = {who, visit, origin, *values.columns, *moments.columns}
    filled = (at for at in range(len(table.keys)) if any(each.cell(at) for each in rows))
    if unread := [quoted(table.name(at)) for at in filled if at not in read]:
        table.notes.add(f"These columns were not read: {', '.join(unread[:20])}.")
    return readings, list(table.notes)


def _figures(
    table: Table, values: Values, row: Row
) -> tuple[int, int, int | None, int | None] | None:
    systolic, diastolic = values.pressures_mmhg(row)
    if not systolic or not diastolic:
        table.notes.tally("Attempts without a pressure were left out", row.line)
        return None
    high, low = whole(systolic), whole(diastolic)
    if cause := impossibility(high, low, None):
        table.notes.add(f"Line {row.line} was left out. {cause}")
        return None
    pulse, mean = values.pulse_bpm(row), values.mean_mmhg(row)
    if cause := impossibility(high, low, pulse):
        table.notes.add(f"The pulse on line {row.line} was left out. {cause}")
        pulse = None
    stated_mean = whole(mean) if mean and diastolic < mean < systolic else None
    return high, low, stated_mean, whole(pulse) if pulse else None


def _is_summary(table: Table, row: Row) -> bool:
    if is_summary := row.cells[0].casefold().rstrip(":.") in _SUMMARIES:
        table.notes.tally("Rows that sum up the others were left out", row.line)
    return is_summary


def _subject_column(table: Table, rows: list[Row]) -> int | None:
    """A bare “ID” counts the rows if it is a different number in each."""
    if (named := table.column(*_SUBJECT)) is not None:
        return named
    bare = table.column("id", "pid", "record id", "study id", "name")
    cells = [each.cell(bare) for each in rows]
    return None if len(set(cells)) == len(cells) and all(map(str.isdigit, cells)) else bare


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
