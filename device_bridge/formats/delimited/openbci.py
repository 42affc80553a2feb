"""The text files of the OpenBCI GUI, from the converted SD logs of 2014 to version 6."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from device_bridge.formats.checks import check_count
from device_bridge.formats.delimited.plan import Plan, Signal, exg_signals, require_rows
from device_bridge.formats.delimited.stamps import Form, Stamps
from device_bridge.limits import MAX_CHANNELS
from device_bridge.questions import answered_rate_hz
from device_bridge.tables import Table, line_error, times
from device_bridge.tables.numbers import readings

_TITLE = re.compile(r"\W*%\s*(OpenBCI|OBCI)", re.IGNORECASE)
_GANGLION_RATES_HZ = (200, 1600)
_ACCELEROMETER_COLUMNS = 3


def openbci_plan(table: Table) -> Plan | None:
    named = tuple(
        Signal(column, table.name(column), "uV")
        for column, key in enumerate(table.keys)
        if re.fullmatch(r"e[xe]gchannel\d+", key)
    )
    has_title = any(map(_TITLE.match, table.layout.preamble))
    if not has_title and not (named and table.column("sample index") is not None):
        return None
    require_rows(table)
    _skip_placeholder_names(table)
    stamps = _stamps(table)
    rate_hz = table.stated("sample rate")
    signals = named or exg_signals(_channel_count(table, stamps, rate_hz))
    if not table.layout.names and not stamps:  # SD logs add the accelerometer to some rows only
        width = max(table.layout.width, 1 + len(signals) + _ACCELEROMETER_COLUMNS)
        table.layout = replace(table.layout, width=width)
    unix = stamps.get(Form.UNIX)
    return Plan(
        format="OpenBCI GUI",
        signals=signals,
        rate_hz=rate_hz or answered_rate_hz("The file states no rate.", table.answers),
        stamps=unix or next(iter(stamps.values()), None),
        start=_start(stamps),
        counter=table.column("sample index") or 0,
        markers=_marker_columns(table, unix),
    )


def _skip_placeholder_names(table: Table) -> None:
    """Files converted to version 5 have a row of zeros where the column names belong."""
    first = table.sample[0]
    if table.stated("number of channels") and not table.layout.names and len(table.sample) > 1:
        is_zero = all(0 in readings(cell).values() for cell in first.filled)
        last = table.sample[1].filled[-1]
        if is_zero and (":" in last or any(map(times.unix_scale_s, readings(last).values()))):
            table.layout = replace(table.layout, first_line=first.line + 1)
            del table.sample[0]


def _stamps(table: Table) -> dict[Form, Stamps]:
    """Versions differ in where they put times, but nothing else in a row looks like one."""
    width = table.layout.width
    named = [at for at, key in enumerate(table.keys) if key.startswith("timestamp")]
    found = (Stamps.in_column(table, at) for at in named or range(max(1, width - 3), width))
    dated = (Form.UNIX, Form.DATE_TIME, Form.CLOCK)
    return {each.form: each for each in found if each and each.form in dated}


def _channel_count(table: Table, stamps: dict[Form, Stamps], rate_hz: float | None) -> int:
    columns = min((each.column for each in stamps.values()), default=table.layout.width) - 1
    count = table.stated("number of channels")
    if count is None:
        boards = (4,) if rate_hz in _GANGLION_RATES_HZ and columns < 11 else (16, 8, 4)
        count = next((each for each in boards if each <= columns), columns)
    check_count(int(count), MAX_CHANNELS, "channels")
    if not 1 <= count <= columns:
        cause = f"it has {max(0, columns)} values after the counter, for {count:g} channels"
        raise line_error(table.sample[0].line, cause)
    return int(count)


def _start(stamps: dict[Form, Stamps]) -> datetime | None:
    if local := stamps.get(Form.DATE_TIME):
        return local.start()
    unix, clock = stamps.get(Form.UNIX), stamps.get(Form.CLOCK)
    if not (unix and clock and clock.wrap_s == times.DAY_S):
        return unix.start() if unix else None
    # The local time of day is within half a day of UTC, which supplies its date.
    utc = unix.utc(unix.first) or times.EPOCH
    local_s = times.clock_s(clock.first.cell(clock.column)) or 0.0
    west_s = 11 * 3600
    offset_s = (local_s - times.epoch_s(utc) + west_s) % times.DAY_S - west_s
    return utc + timedelta(milliseconds=round(1000 * offset_s))


def _marker_columns(table: Table, unix: Stamps | None) -> tuple[int, ...]:
    column = table.column("marker channel", "marker")
    # Early releases of version 5 call it "Other"; it stands between the two timestamps.
    if column is None and unix and table.keys[unix.column + 1 : unix.column + 2] == ("other",):
        column = unix.column + 1
    return () if column is None else (column,)
