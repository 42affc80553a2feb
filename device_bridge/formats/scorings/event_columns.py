"""Tells a table of events from one of samples, and finds its columns by name."""

from dataclasses import dataclass, replace

from device_bridge.tables import Table
from device_bridge.tables.layout import is_value
from device_bridge.tables.numbers import is_missing

_ONSETS = (
    "onset", "onset time", "start time", "start", "begin", "begin time", "beginn", "anfang",
    "debut", "inicio", "from", "von", "event start", "start date time", "latency", "t start",
)  # fmt: skip
_TIMES = ("time", "clock time", "timestamp", "date time", "zeit", "uhrzeit", "elapsed time")
_DURATIONS = ("duration", "length", "dur", "dauer", "duree", "duracion", "event duration")
_ENDS = (
    "stop time", "end time", "end", "stop", "offset", "finish", "ende", "fin", "to", "bis",
    "event end", "end date time", "t end",
    "t stop",
)  # fmt: skip
_STAGES = ("stage", "sleep stage", "stadium", "schlafstadium", "hypnogram")
_LABELS = (
    "trial type", "event type", "label", "event", "annotation", "description", *_STAGES,
    "event name", "ereignis", "type", "class", "name", "text", "marker", "value", "code",
    "comment", "note",
)  # fmt: skip
_CHANNELS = ("channels", "channel", "ch names", "kanal")
_CONFIDENCES = ("confidence", "probability")
_EPOCHS = ("epoch", "epoch number", "epoch no", "epoche", "start epoch", "first epoch")
_LAST_EPOCHS = ("end epoch", "last epoch", "stop epoch")
_JUDGED_ROWS = 200


@dataclass(frozen=True)
class EventColumns:
    """Without `onset` the rows are epochs. `labels` is the best first."""

    onset: int | None
    duration: int | None
    end: int | None
    epoch: int | None
    last_epoch: int | None
    stage: int | None
    confidence: int | None
    channels: int | None
    labels: tuple[int, ...]


def find_event_columns(table: Table) -> EventColumns | None:
    onset = table.column(*_ONSETS)
    named = (table.column(name) for name in _LABELS)
    columns = EventColumns(
        onset=table.column(*_TIMES) if onset is None else onset,
        duration=table.column(*_DURATIONS),
        end=table.column(*_ENDS),
        epoch=table.column(*_EPOCHS),
        last_epoch=table.column(*_LAST_EPOCHS),
        stage=table.column(*_STAGES),
        confidence=table.column(*_CONFIDENCES),
        channels=table.column(*_CHANNELS),
        labels=tuple(column for column in named if column is not None),
    )
    others = [at for at, key in enumerate(table.keys) if key and at not in _known(columns)]
    texts = tuple(at for at in others if _holds_text(table, at))
    if not _is_scoring(table, columns, has_onset=onset is not None, others=set(others) - {*texts}):
        return None
    return columns if columns.labels else replace(columns, labels=texts[:1])


def _known(columns: EventColumns) -> set[int]:
    return {*columns.labels, *(each for each in vars(columns).values() if isinstance(each, int))}


def _holds_text(table: Table, column: int) -> bool:
    cells = [row.cell(column) for row in table.sample[:_JUDGED_ROWS]]
    present = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_value, present)) < len(present)


def _is_scoring(table: Table, columns: EventColumns, *, has_onset: bool, others: set[int]) -> bool:
    """`others` are the columns of numbers that no scoring explains, which may be signals."""
    has_words = any(_holds_text(table, column) for column in columns.labels)
    if columns.onset is None:
        is_staged = columns.stage is not None
        return not others and (is_staged or (has_words and columns.epoch is not None))
    if table.sample and _holds_text(table, columns.onset):
        return columns.duration is not None and table.keys[columns.onset] == "onset"
    has_length = columns.duration is not None or columns.end is not None
    if has_onset:
        return has_length or bool(columns.labels) or table.keys[columns.onset] == "onset"
    if columns.duration is not None and columns.labels:
        return True
    is_coded = columns.stage is not None or table.column("event", "marker", "label") is not None
    return (has_words or is_coded) and not others and table.column("value") is None
