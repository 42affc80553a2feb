"""Tables of events: BIDS, SzCORE, TUH, and whatever a scoring program or a person exports."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from device_bridge.formats.checks import check_count
from device_bridge.formats.scorings.event_columns import EventColumns, find_event_columns
from device_bridge.formats.scorings.event_times import EventTimes
from device_bridge.formats.stages import (
    STAGE_BY_CODE,
    UNSCORED,
    stage_of,
    stage_runs,
    staged_until_s,
)
from device_bridge.limits import MAX_ANNOTATIONS, MAX_DURATION_S
from device_bridge.questions import STAGE_CODES, Question, answer_to
from device_bridge.tables import Row, Table, line_error
from device_bridge.tables.numbers import is_missing
from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.recording import Annotation, Recording
from signal_engine.core.results import Progress

# TUH's summary of all channels, and SzCORE's.
_ALL_CHANNELS = ("term", "all")
_CODE = re.compile(r"(-?\d)(?:[.,]0*)?")


def read_event_table(table: Table, progress: Progress) -> Recording | None:
    """None if the table is not one of events."""
    columns = find_event_columns(table)
    if columns is None:
        return None
    events = []
    for event in _events(table, columns, progress):
        events.append(event)
        check_count(len(events), MAX_ANNOTATIONS, "annotations")
    if not events:
        table.notes.add("The scoring holds no events.")
    if columns.onset is not None and columns.duration is None and columns.end is None:
        events = _with_epoch_lengths(events, columns)
    stages = _coded_stages(table, events) if columns.labels[:1] == (columns.stage,) else ()
    staged_s = stages[-1].end_s if stages else staged_until_s(events)
    return Recording(
        channels=(),
        start=_stated_start(table, columns),
        annotations=tuple(sorted(events, key=lambda each: each.onset_s)),
        format=_format(table),
        stages=stages,
        scored_duration_s=_stated_duration_s(table) or staged_s,
        warnings=tuple(table.notes),
    )


def _format(table: Table) -> str:
    keys = set(table.keys)
    if {"onset", "eventtype", "recordingduration"} <= keys:
        return "SzCORE events"
    if {"channel", "starttime", "stoptime", "label"} <= keys:
        return "TUH CSV"
    return "BIDS events" if {"onset", "duration"} <= keys else "annotation CSV"


def _events(table: Table, columns: EventColumns, progress: Progress) -> Iterator[Annotation]:
    clock = EventTimes(table, columns.onset or 0)
    for index, row in enumerate(table.rows(progress)):
        if columns.onset is None:
            onset_s, duration_s = _epoch_span_s(table, columns, row, index)
            duration_s = clock.length_s(row, columns.duration) or duration_s
        elif (found_s := clock.onset_s(row)) is None:
            table.notes.tally("Events without an onset were left out", row.line)
            continue
        else:
            onset_s, duration_s = found_s, _duration_s(clock, columns, row, found_s)
        if duration_s < 0:
            raise line_error(row.line, "the event ends before it starts")
        if not abs(onset_s) + duration_s <= MAX_DURATION_S:
            raise line_error(row.line, f"the event lies beyond {MAX_DURATION_S // 86400} days")
        labels = (row.cell(column) for column in columns.labels)
        label = next((cell for cell in labels if cell and cell.casefold() != "n/a"), "event")
        confidence = _confidence(table, row, columns.confidence)
        yield Annotation(onset_s, duration_s, label, confidence, _channels(row, columns.channels))


def _duration_s(clock: EventTimes, columns: EventColumns, row: Row, onset_s: float) -> float:
    duration_s = clock.length_s(row, columns.duration)
    if duration_s is None and columns.end is not None:
        duration_s = clock.duration_until_s(row, columns.end, onset_s)
    return duration_s or 0.0


def _epoch_span_s(table: Table, columns: EventColumns, row: Row, index: int) -> tuple[float, float]:
    stated_s = table.stated("epoch[ _]?(?:length|duration)")
    if not stated_s:
        table.notes.add(f"The file states no epoch length, so {EPOCH_S:g} s was assumed.")
    epoch_s = stated_s or EPOCH_S
    if (number := table.number(row, columns.epoch)) is None:
        return index * epoch_s, epoch_s
    first_number = 0 if table.number(table.sample[0], columns.epoch) == 0 else 1
    count = (table.number(row, columns.last_epoch) or number) - number + 1
    return (number - first_number) * epoch_s, count * epoch_s


def _confidence(table: Table, row: Row, column: int | None) -> float | None:
    cell = row.cell(column)
    if column is None or is_missing(cell):
        return None
    if re.fullmatch(r"[\d.,]*\d(e[+-]?\d+)? ?%?", cell, re.IGNORECASE):
        value = table.number_in(cell.rstrip("% "), row.line, column) or 0.0
        value /= 100 if "%" in (cell[-1], table.unit(column)) else 1
        if value <= 1:
            return value
    table.notes.tally("Confidences that are not between 0 and 1 were left out", row.line)
    return None


def _channels(row: Row, column: int | None) -> tuple[str, ...]:
    names = (name.strip() for name in re.split(r"[,;|]", row.cell(column)))
    return tuple(
        each for each in names if not is_missing(each) and each.lower() not in _ALL_CHANNELS
    )


def _with_epoch_lengths(events: list[Annotation], columns: EventColumns) -> list[Annotation]:
    """In a hypnogram without durations each stage lasts until the next, the last for an epoch."""
    is_staged = [
        columns.labels[:1] == (columns.stage,) or bool(stage_of(each.label)) for each in events
    ]
    onsets_s = np.unique(
        [each.onset_s for each, stage in zip(events, is_staged, strict=True) if stage]
    )
    if len(onsets_s) < 2:
        return events
    steps_s = np.diff(onsets_s)
    lengths_s = dict(zip(onsets_s, [*steps_s, min(steps_s.min(), EPOCH_S)], strict=True))
    return [
        replace(each, duration_s=float(lengths_s[each.onset_s])) if stage else each
        for each, stage in zip(events, is_staged, strict=True)
    ]


def _coded_stages(table: Table, events: list[Annotation]) -> tuple[Annotation, ...]:
    """A column of stages may hold bare digits, which only its name makes stages."""
    coded = [(each, found[1]) for each in events if (found := _CODE.fullmatch(each.label))]
    codes = {code for _, code in coded}
    stage_by_code = dict(STAGE_BY_CODE)
    if "4" in codes and "5" not in codes:
        question = Question(
            STAGE_CODES,
            "The stages are digits, with a 4 and no 5. What does 4 stand for?",
            (("rem", "REM sleep"), ("n3", "deep sleep, the former stage 4")),
        )
        stage_by_code["4"] = "R" if answer_to(question, table.answers) == "rem" else "N3"
    if coded:
        table.notes.add("Stage digits were read as 0 for wake and 1 to 3 for N1 to N3.")
    return stage_runs(
        Annotation(each.onset_s, each.duration_s, stage_by_code.get(code, UNSCORED))
        for each, code in coded
    )


def _stated_duration_s(table: Table) -> float | None:
    column = table.column("recording duration")
    stated_s = table.number(table.sample[0], column) if table.sample else None
    stated_s = stated_s or table.stated(r"(?<![a-z][ _])(?:recording[ _]?)?duration")
    return stated_s if stated_s and stated_s > 0 else None


def _stated_start(table: Table, columns: EventColumns) -> datetime | None:
    """SzCORE repeats the start of the recording on every row."""
    if _format(table) != "SzCORE events" or not table.sample:
        return None
    column = table.column("date time")
    start = table.moment(table.sample[0], column) if column != columns.onset else None
    return start and start.replace(tzinfo=None)
