"""What is intact in a `.pros` file, and what became of every other window."""

from collections.abc import Iterator
from dataclasses import dataclass
from mmap import ACCESS_READ, mmap
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count, check_duration
from device_bridge.formats.pros import records
from device_bridge.formats.pros.records import PROS_FORMAT_VERSION, Header, Kind, Source
from device_bridge.formats.wire.capture import Capture, is_capture
from device_bridge.formats.wire.reader import NoSamplesError
from device_bridge.formats.wire.to_pros import pros_records_of
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Delivery, Role, Stretch
from signal_engine.patterns.device import Fate
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import WINDOW_S, window_count
from signal_engine.recovery.matrices import Matrix
from signal_engine.recovery.packets import Packet

MOST_MATRICES = 32

_MOST_WINDOWS = 10**8
_WIRE_WITHIN_BYTES = 2**22
_DELIVERIES = tuple(Delivery)
_BY_FATE = {
    Fate.NO_SIGNAL: Delivery.NO_SIGNAL,
    Fate.GATED: Delivery.NOT_SENT,
    Fate.PLAIN: Delivery.NOT_SENT,
    Fate.SENT: Delivery.LOST,  # until its window is found
}


@dataclass(frozen=True, slots=True)
class Entry:
    """An intact window, without its measurements."""

    number: int
    length: int
    pattern: Pattern | None
    matrix: Matrix
    body: slice


class ProsFile:
    """Raises `InputError` if nothing in the file is intact. `entries` are by channel, in order."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._data = mmap(file.fileno(), 0, access=ACCESS_READ)
        self.capture = Capture(self._data) if is_capture(self._data[:_WIRE_WITHIN_BYTES]) else None
        if self.capture:
            self._data = _unwrapped(self.capture)
        self.damaged_bytes, self.invalid_count = len(self._data), 0
        self._headers: list[Header] = []
        self.ledgers: list[tuple[int, NDArray[np.uint8]]] = []
        self._found: dict[tuple[int, int], Entry] = {}
        self._scan()
        self.has_header = bool(self._headers)
        self.header = self._headers[-1] if self._headers else self._inferred_header()
        if any(each != self.header for each in self._headers):
            raise InputError("The file holds several recordings joined together; keep them apart.")
        self.duration_s = self._duration_s()
        check_duration(self.duration_s)
        count = window_count(self.duration_s)
        check_count(count * len(self.header.channels), _MOST_WINDOWS, "windows")
        self.entries: list[list[Entry]] = [[] for _ in self.header.channels]
        for (channel, _), entry in sorted(self._found.items()):
            has_place = channel < len(self.entries)
            if has_place and entry.matrix.samples == WINDOW_S * self.header.rate_hz:
                self.entries[channel].append(entry)
            else:
                self.invalid_count += 1

    def packet(self, entry: Entry) -> Packet:
        return records.read_window(self._data[entry.body])

    def stretches(self) -> Iterator[Stretch]:
        unaccounted = Delivery.LOST if self.header.sends_all else Delivery.UNKNOWN
        shape = (len(self.entries), window_count(self.duration_s))
        codes = np.full(shape, _DELIVERIES.index(unaccounted), np.uint8)
        by_fate = np.array([_DELIVERIES.index(_BY_FATE[each]) for each in Fate], np.uint8)
        for first, fates in self.ledgers:
            place = codes[: len(fates), first : first + fates.shape[1]]
            place[:] = by_fate[fates[: len(place), : place.shape[1]]]
        looks = [(each, 0.0, "") for each in _DELIVERIES]
        for channel, entries in enumerate(self.entries):
            own = codes[channel].astype(np.int32)
            for entry in entries:
                look = (Delivery.RECOVERED, entry.matrix.factor, str(entry.pattern or ""))
                looks += [] if look in looks else [look]
                own[entry.number] = looks.index(look)
            firsts = np.flatnonzero(np.diff(own, prepend=-1)).tolist()
            for first, stop in zip(firsts, [*firsts[1:], len(own)], strict=True):
                length_s = min(stop * WINDOW_S, self.duration_s) - first * WINDOW_S
                yield Stretch(float(first * WINDOW_S), float(length_s), channel, *looks[own[first]])

    def _scan(self) -> None:
        versions, matrices = set(), dict[Matrix, Matrix]()
        for frame in records.intact_frames(self._data):
            self.damaged_bytes -= frame.size_bytes
            versions.add(frame.version)
            try:
                if frame.version == PROS_FORMAT_VERSION:
                    self._take(frame, matrices)
            except InputError:
                raise
            except ValueError:
                self.invalid_count += 1
            check_count(len(matrices), MOST_MATRICES, "measurement matrices")
        if versions and PROS_FORMAT_VERSION not in versions:
            raise InputError(
                f"The file has .pros format version {max(versions)}; "
                f"this release reads version {PROS_FORMAT_VERSION}."
            )

    def _take(self, frame: records.Frame, matrices: dict[Matrix, Matrix]) -> None:
        """Kinds of record that a later release adds are passed over."""
        body = self._data[frame.body]
        if frame.kind == Kind.HEADER:
            self._headers.append(records.read_header(body))
        elif frame.kind == Kind.LEDGER:
            self.ledgers.append(records.read_ledger(body))
        elif frame.kind == Kind.WINDOW:
            packet = records.read_window(body)
            matrix = matrices.setdefault(packet.measured.matrix, packet.measured.matrix)
            entry = Entry(packet.number, packet.length, packet.pattern, matrix, frame.body)
            earlier = self._found.setdefault((packet.channel, packet.number), entry)
            if self._data[earlier.body] != body:
                raise InputError(
                    f"The file has two different windows for channel {packet.channel + 1} at "
                    f"{packet.number * WINDOW_S} s. If it was joined from several, keep them apart."
                )

    def _inferred_header(self) -> Header:
        if not self._found:
            raise InputError("It is not a .pros file, or no window and no header in it is intact.")
        counts = [channel + 1 for channel, _ in self._found] + [len(x) for _, x in self.ledgers]
        return Header(
            rate_hz=next(iter(self._found.values())).matrix.samples // WINDOW_S,
            channels=tuple(Source(f"Channel {x + 1}", "", Role.EEG) for x in range(max(counts))),
        )

    def _duration_s(self) -> float:
        rate_hz = self.header.rate_hz
        ends_s = [each.number * WINDOW_S + each.length / rate_hz for each in self._found.values()]
        ends_s += [(each.samples or 0) / rate_hz for each in self._headers]
        # A ledger counts whole windows, so it says only that its last one was begun.
        ledgers_s = [(first + fates.shape[1]) * WINDOW_S for first, fates in self.ledgers]
        ends_s += [each for each in ledgers_s if each - WINDOW_S >= max(ends_s, default=0)]
        if not any(ends_s):
            raise NoSamplesError("The file has a header, but no window and no ledger.")
        return max(ends_s)


def _unwrapped(capture: Capture) -> mmap:
    with TemporaryFile() as file:
        file.writelines(pros_records_of(capture))
        file.flush()
        return mmap(file.fileno(), 0, access=ACCESS_READ)
