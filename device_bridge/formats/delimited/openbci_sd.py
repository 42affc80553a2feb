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
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress

_ROW = rb"[0-9A-F]{2}((?:,[0-9A-F]{6}){%b})(?:,[0-9A-F]{4}){0,3},?"
_ANY_ROW = re.compile(rb"^%b\r?$" % (_ROW % b"7,16"), re.MULTILINE)
_MILLISECONDS = re.compile(rb"[0-9A-F]{8}")
_FIELD_BYTES = len(",FFFFFF")
_LONGEST_LINE_BYTES = 4096
_BATCH_ROWS = 8192

# The converter's 4.5 V reference over its default gain of 24, in 24 bits.
_UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)


def is_sd_log(head: bytes) -> bool:
    rows = [row[0] for row in _ANY_ROW.finditer(head)]
    return bool(rows) and bool(re.search(rb"[A-F]", b"".join(rows)) or b"%START AT" in head)


def read_sd_log(path: Path, head: bytes, answers: Answers, progress: Progress) -> Recording:
    why = "An SD card log states no rate; a Cyton writes 250 Hz unless it was set otherwise."
    rate_hz = answered_rate_hz(why, answers)
    channel_count = max(map(len, _ANY_ROW.findall(head))) // _FIELD_BYTES
    log = _Log(channel_count)
    log.read(path, progress)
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
        self._row = re.compile(_ROW % str(channel_count).encode())
        self._batch: list[bytes] = []
        self._heading = b""
        self._stopped_ms: int | None = None

    def read(self, path: Path, progress: Progress) -> None:
        size_bytes = path.stat().st_size
        with path.open("rb") as stream:
            lines = iter(lambda: stream.readline(_LONGEST_LINE_BYTES), b"")
            for number, raw in enumerate(lines, start=1):
                # The card's unused space is erased to 0x00 or 0xFF.
                self._add(number, raw.strip(b"\0\xff\r\n "))
                if number % _BATCH_ROWS == 0:
                    self._flush()
                    progress(stream.tell() / size_bytes)
        self._flush()

    def _add(self, number: int, line: bytes) -> None:
        if row := self._row.fullmatch(line):
            self._batch.append(b"0000" + line[:2] + row[1].replace(b",", b""))
            self._heading = b""
        elif line.startswith(b"%"):
            self._heading = line
        elif self._heading == b"%STOP AT" and _MILLISECONDS.fullmatch(line):
            self._stopped_ms = int(line, 16)
        elif self._heading == b"%START AT" and _MILLISECONDS.fullmatch(line):
            if self._stopped_ms is not None:
                next_row = self.spill.row_count + len(self._batch)
                self.pauses_s[next_row] = (int(line, 16) - self._stopped_ms) / 1000
        elif line and not self._heading:
            self.notes.tally("Rows that are cut short or damaged were left out", number)

    def _flush(self) -> None:
        if not self._batch:
            return
        raw = np.frombuffer(bytes.fromhex(b"".join(self._batch).decode()), np.uint8)
        unsigned = raw.reshape(len(self._batch), -1, 3) @ np.array([2**16, 2**8, 1])
        values = ((unsigned ^ 2**23) - 2**23).astype(np.float64)
        values[:, 1:] *= _UV_PER_COUNT
        self.spill.append(values)
        self._batch = []
