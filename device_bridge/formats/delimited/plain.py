"""Any other table of samples. Its columns are told apart by their names and contents."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np

from device_bridge.formats.delimited.plan import Plan, Signal, no_data
from device_bridge.formats.delimited.stamps import Form, Stamps
from device_bridge.questions import answered_rate_hz
from device_bridge.roles import infer_role
from device_bridge.tables import Table, line_error, times
from device_bridge.tables.layout import is_value
from device_bridge.tables.names import SECONDS_BY_UNIT
from device_bridge.tables.numbers import is_missing, readings
from signal_engine.core.recording import Role

_TIME = re.compile(
    r"t|ts|(unix|lsl|epoch|elapsed|relative|rel|abs|local|utc|device|system|sample|date|clock)?"
    r"time(stamps?|s)?(ms|s|sec|utc|unix|local|formatted)?|zeit(stempel)?|uhrzeit|temps|tiempo"
    r"|tempo|tijd|elapsed|seconds?|secs?|ms|millis|milliseconds|date|datum"
)
_COUNTER = re.compile(
    r"|n|nr|no|i|id|idx|index|row|unnamed0|count(er)?|seq(uence)?|nseq"
    r"|(sample|packet|package|frame)s?(index|number|num|no|nr|id|count|counter)?"
)
_MARKER = re.compile(
    r"(markers?|stim|stimulus|sti|triggers?|trig|events?|annotations?|labels?|comments?|notes?"
    r"|remarks?|stage|sleepstage)(\d*|channel|id|code|value|type)"
)
_IDENTIFIER = re.compile(r"(subject|patient|participant|session|trial|epoch)(id|no|number)?")
_STATED_RATE = r"sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|srate|sfreq|fs|abtastrate"
_JUDGED_ROWS = 200


def plain_plan(table: Table) -> Plan | None:
    keys = table.keys or ("?",) * table.layout.width
    timed = [at for at, key in enumerate(keys) if _TIME.fullmatch(key)]
    if timed and len(keys) > 1 and not table.sample:
        raise no_data()
    if not _is_mostly_values(table):
        return None
    markers = tuple(at for at, key in enumerate(keys) if _MARKER.fullmatch(key))
    counters = [at for at, key in enumerate(keys) if _COUNTER.fullmatch(key) and _counts(table, at)]
    if not timed and len(keys) > 1 and 0 not in counters and not _is_named_signal(table, 0):
        if _counts(table, 0):
            counters.insert(0, 0)
        elif _looks_timed(table, 0):
            timed = [0]
    signals = _signals(table, set(range(len(keys))) - {*timed, *markers, *counters})
    if not signals:
        return None
    _refuse_unnamed_events(table, signals)
    if not timed and _lists_things(table, set(range(len(keys))) - {*markers}):
        return None
    candidates = list(filter(None, (Stamps.in_column(table, at) for at in timed)))
    stamps, rate_hz = _stamps_and_rate(table, candidates)
    return Plan(
        format="CSV",
        signals=signals,
        rate_hz=rate_hz,
        stamps=stamps,
        start=_start(table, candidates),
        counter=counters[0] if counters and not stamps else None,
        markers=markers,
        holds_markers=True,
    )


def _cells(table: Table, column: int) -> list[str]:
    present = (cell for row in table.sample if not is_missing(cell := row.cell(column)))
    return [cell for cell, _ in zip(present, range(_JUDGED_ROWS), strict=False)]


def _is_mostly_values(table: Table) -> bool:
    """Prose and program code split into cells too, but no column of them is numbers throughout."""
    rows = table.sample[:_JUDGED_ROWS]
    if not rows or (len(rows) < 3 and not table.layout.names):
        return False
    for column in range(table.layout.width):
        present = [cell for row in rows if not is_missing(cell := row.cell(column))]
        value_count = sum(map(_is_data, present))
        if value_count >= max(0.8 * len(present) - (len(present) > 2), 0.4 * len(rows)):
            return True
    return False


def _lists_things(table: Table, columns: set[int]) -> bool:
    """Without times, text that varies from row to row marks a list, such as one of subjects."""
    for column in columns:
        words = [cell for cell in _cells(table, column) if not _is_data(cell)]
        if len(set(words)) > max(1, 0.2 * min(len(table.sample), _JUDGED_ROWS)):
            return True
    return False


def _is_named_signal(table: Table, column: int) -> bool:
    unit = table.unit(column)
    is_measured = unit not in ("", "samples", *SECONDS_BY_UNIT)
    return is_measured or infer_role(table.name(column), "") is not Role.OTHER


def _refuse_unnamed_events(table: Table, signals: tuple[Signal, ...]) -> None:
    """Without names, a second time could be an event's end or its duration."""
    if table.layout.names or len(signals) > 2:
        return
    words = {cell for cell in table.sample[0].filled if not (is_value(cell) or is_missing(cell))}
    if words:
        raise line_error(
            table.sample[0].line,
            "this looks like a list of events, but its columns have no names. "
            "Add a first line such as onset, duration, label or start, end, label",
        )


def _leading_numbers(table: Table, column: int) -> list[float]:
    values = [readings(cell) for cell in _cells(table, column)[:-1]]
    return [min(each.values(), key=abs) for each in values] if all(values) else []


def _counts(table: Table, column: int) -> bool:
    steps = np.diff(np.clip(_leading_numbers(table, column), -1e15, 1e15))
    is_named = bool(table.keys) and bool(_COUNTER.fullmatch(table.keys[column]))
    return len(steps) >= (1 if is_named else 10) and bool(np.mean(steps == 1) > 0.8)


def _looks_timed(table: Table, column: int) -> bool:
    """A first column that has no name of a time, but dates, or numbers that rise evenly."""
    stamps = Stamps.in_column(table, column)
    if stamps is None or stamps.form is not Form.BARE_NUMBER:
        return stamps is not None
    values = np.clip(_leading_numbers(table, column), -1e15, 1e15)
    if len(values) < 10 or (np.diff(values) < 0).any():
        return False
    return bool(stamps.early_pace and stamps.early_pace.is_even)


def _is_numeric(cell: str) -> bool:
    """Loosely, so that numbers in a form that is not read are refused, not dropped as text."""
    return bool(readings(cell) or re.fullmatch(r"\W{0,2}\d[\d.,]{0,40}(\W| ?\w{1,4})?", cell))


def _is_data(cell: str) -> bool:
    return is_value(cell) or _is_numeric(cell)


def _signals(table: Table, columns: set[int]) -> tuple[Signal, ...]:
    signals: list[Signal] = []
    left_out = []
    for column in sorted(columns):
        cells, name = _cells(table, column), table.name(column)
        is_text = sum(map(_is_numeric, cells)) < 0.2 * len(cells)
        if is_text or (name and _IDENTIFIER.fullmatch(table.keys[column])):
            left_out.append(str(column + 1))
        elif cells or name or not table.layout.names:
            label = name or f"Channel {len(signals) + 1}"
            signals.append(Signal(column, label, table.unit(column)))
    if left_out:
        table.notes.add(f"Columns that hold no signal were left out: {', '.join(left_out)}.")
    return tuple(signals) if any(_cells(table, each.column) for each in signals) else ()


def _stamps_and_rate(table: Table, candidates: list[Stamps]) -> tuple[Stamps | None, float | None]:
    """The rate is None when it is to be measured from the timestamps."""
    stated_hz = table.stated(_STATED_RATE)
    paced = [(each, each.early_pace) for each in candidates if each.early_pace]
    if not paced:
        why = "Its timestamps do not advance at one rate." if candidates else "It has no times."
        return None, stated_hz or answered_rate_hz(f"The file states no rate. {why}", table.answers)
    stamps, pace = min(
        paced, key=lambda pair: (pair[0].form is Form.BARE_NUMBER, pair[1].tolerance_s)
    )
    if stamps.form is not Form.BARE_NUMBER:
        return stamps, stated_hz
    if pace.period_s < 0.2 and not stated_hz:  # any other unit would mean over 5 kHz
        return stamps, None
    rate_hz = stated_hz or answered_rate_hz(
        f"The times rise by {pace.period_s:.4g} a row and state no unit: that is "
        f"{1000 / pace.period_s:.5g} Hz in milliseconds and {1 / pace.period_s:.5g} Hz in seconds.",
        table.answers,
    )
    return replace(stamps, unit_s=1 / (max(rate_hz, 1e-9) * pace.period_s)), rate_hz


def _start(table: Table, candidates: list[Stamps]) -> datetime | None:
    by_form = {each.form: each for each in reversed(candidates)}
    dated, clock = by_form.get(Form.DATE_TIME), by_form.get(Form.CLOCK)
    if (
        dated
        and clock
        and clock.wrap_s == times.DAY_S
        and ":" not in dated.first.cell(dated.column)
    ):
        return table.moment(dated.first, dated.column, clock.column)
    stamps = dated or by_form.get(Form.UNIX)
    return stamps.start() if stamps else None
