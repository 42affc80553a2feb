"""BrainFlow's files, which name neither board nor rate: their width and timestamps tell."""

import re
from dataclasses import dataclass

from device_bridge.formats.delimited.plan import Plan, exg_signals
from device_bridge.formats.delimited.stamps import Form, Stamps
from device_bridge.formats.timing.axis import nearest_hz
from device_bridge.questions import EXG_CHANNELS, Question, answer_to, answered_rate_hz
from device_bridge.tables import Table


@dataclass(frozen=True)
class _Board:
    name: str
    channel_count: int
    rates_hz: tuple[int, ...]
    first_column: int = 1
    counter: int = 0


_CYTON_RATES_HZ = (250, 500, 1000, 2000, 4000, 8000, 16000)
_OTHER_RATES_HZ = (125, 128, 200, 250, 256, 500, 512, 1000, 1024, 2000)
_BOARD_BY_TIME_COLUMN = {
    13: _Board("a Ganglion", 4, (200,)),
    17: _Board("a Unicorn", 8, (250,), first_column=0, counter=15),
    22: _Board("a Cyton", 8, _CYTON_RATES_HZ),
    23: _Board("a Ganglion with Wi-Fi", 4, (200, 400, 800, 1600, 3200, 6400)),
    30: _Board("a Cyton with Daisy, or a board like it", 16, (125, *_CYTON_RATES_HZ)),
    33: _Board("a FreeEEG32", 32, (512,)),
}
_RATE_TOLERANCE = 0.2


def brainflow_plan(table: Table) -> Plan | None:
    width = table.layout.width
    if not table.sample or width < 4 or not all(map(str.isdigit, table.layout.names)):
        return None
    # The marker follows the timestamp, except in files from before there were markers.
    found = (Stamps.in_column(table, column) for column in (width - 2, width - 1))
    stamps = next((each for each in found if each and each.form is Form.UNIX), None)
    if stamps is None or stamps.unit_s != 1:
        return None
    board = _BOARD_BY_TIME_COLUMN.get(stamps.column)
    if board is None and not (stamps.column == width - 2 and _begins_with_count(table)):
        return None
    board = board or _described_board(table, stamps.column - 1)
    return Plan(
        format="BrainFlow",
        signals=exg_signals(board.channel_count, board.first_column),
        rate_hz=_rate_hz(table, board, stamps),
        stamps=stamps,
        start=stamps.start(),
        counter=board.counter,
        markers=tuple(range(stamps.column + 1, width)),
    )


def _begins_with_count(table: Table) -> bool:
    return all(re.fullmatch(r"\d+([.,]0*)?", row.cell(0)) for row in table.sample[:20])


def _described_board(table: Table, most_channels: int) -> _Board:
    question = Question(
        EXG_CHANNELS,
        f"This looks like a BrainFlow file, but its {table.layout.width} columns do not tell the "
        f"board. How many columns after the first are EXG channels (1 to {most_channels})?",
    )
    answer = answer_to(question, table.answers)
    if not (re.fullmatch("[0-9]{1,4}", answer) and 1 <= int(answer) <= most_channels):
        raise question.again("That is not a number of channels that this file can hold.")
    return _Board(f"a board of {answer} channels", int(answer), _OTHER_RATES_HZ)


def _rate_hz(table: Table, board: _Board, stamps: Stamps) -> float:
    pace = stamps.early_pace
    rate_hz = pace and nearest_hz(1 / pace.period_s, board.rates_hz, _RATE_TOLERANCE)
    if not rate_hz:
        why = f"The file states no rate, and its timestamps fit none of {board.name}."
        return answered_rate_hz(why, table.answers)
    table.notes.add(
        f"The file states neither board nor rate: its columns fit {board.name}, "
        f"and {rate_hz:g} Hz was inferred from its timestamps."
    )
    return rate_hz
