"""The hexadecimal log that an OpenBCI board writes to its own SD card."""

import re
from pathlib import Path

import numpy as np

from device_bridge.formats.delimited.plan import exg_signals, no_data
from device_bridge.formats.spill import Spill
from device_bridge.formats.timing.axis import segments_between
from device_bridge.formats.timing.counter import counted_breaks, find_counting
from device_bridge.questions import Answers, answered_rate_hz
from device_bridge.tables import Notes
from device_bridge.tables.text import TextFile
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress

_ROW = r"[0-9A-F]{2}((?:,[0-9A-F]{6}){COUNT})(?:,[0-9A-F]{4}){0,3},?"
_ANY_ROW = re.compile(_ROW.replace("COUNT", "7,16"))
_MILLISECONDS = re.compile("[0-9A-F]{8}")

# The card's unused space is erased to this, or to zeros.
_ERASED = "\xff"

# The converter's 4.5 V reference over its default gain of 24, in 24 bits.
_UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)


def _rows_in(head_text: str) -> list[re.Match[str]]:
    return list(filter(None, (_ANY_ROW.fullmatch(line.strip()) for line in head_text.splitlines())))


def is_sd_log(head_text: str) -> bool:
    rows = "".join(row[0] for row in _rows_in(head_text))
    return bool(rows) and bool(re.search("[A-F]", rows) or "%START AT" in head_text)


def read_sd_log(
    path: Path, encoding: str, head_text: str, answers: Answers, progress: Progress
) -> Recording:
    why = "An SD card log states no rate; a Cyton writes 250 Hz unless it was set otherwise."
    rate_hz = answered_rate_hz(why, answers)
    channel_count = max(row[1].count(",") for row in _rows_in(head_text))
    log = _Log(channel_count)
    log.read(TextFile(path, encoding, log.notes, _ERASED), progress)
    if not log.spill.row_count:
        raise no_data()
    counter = log.spill.column(0)
    counting = find_counting(counter)
    breaks = counted_breaks(counter, counting, None, rate_hz) if counting else {}
    for row, pause_s in log.pauses_s.items():
        if 0 < row < len(counter):
            breaks[row] = round(pause_s * rate_hz) if pause_s > 0 else None
    segments = segments_between(breaks, len(counter), rate_hz, log.notes)
    log.notes.add("The log does not state the gain, so microvolts assume the default of 24.")
    channels = tuple(
        signal.channel(log.spill.column(signal.column), rate_hz, segments)
        for signal in exg_signals(channel_count)
    )
    return Recording(channels, format="OpenBCI SD log", warnings=tuple(log.notes))


class _Log:
    """`spill` has the counter and the channels; `pauses_s` the time stopped before a row."""

    def __init__(self, channel_count: int) -> None:
        self.spill = Spill(1 + channel_count)
        self.pauses_s: dict[int, float] = {}
        self.notes = Notes()
        self._row = re.compile(_ROW.replace("COUNT", str(channel_count)))
        self._batch: list[str] = []
        self._heading = ""
        self._stopped_ms: int | None = None

    def read(self, file: TextFile, progress: Progress) -> None:
        for first, lines in file.blocks(progress):
            for number, line in enumerate(lines, first):
                self._add(number, line.strip())
            self._flush()

    def _add(self, number: int, line: str) -> None:
        if row := self._row.fullmatch(line):
            self._batch.append("0000" + line[:2] + row[1].replace(",", ""))
            self._heading = ""
        elif line.startswith("%"):
            self._heading = line
        elif self._heading == "%STOP AT" and _MILLISECONDS.fullmatch(line):
            self._stopped_ms = int(line, 16)
        elif self._heading == "%START AT" and _MILLISECONDS.fullmatch(line):
            if self._stopped_ms is not None:
                next_row = self.spill.row_count + len(self._batch)
                self.pauses_s[next_row] = (int(line, 16) - self._stopped_ms) / 1000
        elif line and not self._heading:
            self.notes.tally("Rows that are cut short or damaged were left out", number)

    def _flush(self) -> None:
        if not self._batch:
            return
        raw = np.frombuffer(bytes.fromhex("".join(self._batch)), np.uint8)
        unsigned = raw.reshape(len(self._batch), -1, 3) @ np.array([2**16, 2**8, 1])
        values = ((unsigned ^ 2**23) - 2**23).astype(np.float64)
        values[:, 1:] *= _UV_PER_COUNT
        self.spill.append(values)
        self._batch = []
