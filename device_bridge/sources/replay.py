"""A file or a simulation, played as if a device were sending it."""

import secrets
import time
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path
from typing import Self

from device_bridge import read_recording
from device_bridge.formats.pros import records
from device_bridge.formats.pros.contents import ProsFile
from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.frames import US_PER_S, Frame, Kind
from device_bridge.formats.wire.reader import SIMULATED
from device_bridge.formats.wire.writer import Transmission, transmission_of
from device_bridge.questions import Answers
from device_bridge.relay.spool import Spool
from device_bridge.sources.source import POLL_S, Source
from signal_engine.core.errors import InputError
from signal_engine.patterns.windows import WINDOW_S

_MOST_FRAMES_A_POLL = 2000


class ReplaySource(Source):
    """Frames before `from_sequence` are passed over. The first `ahead_s` are sent at once."""

    keeps_time = False

    def __init__(
        self,
        transmission: Transmission,
        speed: float = 1,
        *,
        boot: int | None = None,
        from_sequence: int = 0,
        ahead_s: float = 0,
    ) -> None:
        self._transmission, self._speed, self.resumed_boot = transmission, speed, boot
        frames = transmission.frames(secrets.randbits(32) if boot is None else boot)
        self._frames = dropwhile(lambda each: each.sequence < from_sequence, frames)
        self._next = next(self._frames, None)
        self._from_s = ahead_s + (transmission.due_s(self._next) if self._next else 0)
        self.is_exhausted = self._next is None

    @classmethod
    def of_file(cls, path: Path, answers: Answers, spool: Spool, speed: float = 1) -> Self:
        """It takes up where a bridge that was killed left off."""
        recording = read_recording(path, answers)
        if not recording.channels:
            raise InputError("It is a scoring, with no signal to replay.")
        transmission = (
            _of_pros(path) if recording.recovery else transmission_of(recording, "Replay")
        )
        description = replace(
            transmission.description, is_simulated=SIMULATED in recording.warnings
        )
        status = path.stat()
        boot = zlib.crc32(
            ascii((path.resolve(), status.st_size, status.st_mtime_ns, answers)).encode()
        )
        from_sequence = spool.cursor_of(boot).next_sequence
        transmission = replace(transmission, description=description)
        return cls(transmission, speed, boot=boot, from_sequence=from_sequence)

    def open(self) -> None:
        self.began_s = time.monotonic()

    def poll(self) -> list[Frame]:
        frames: list[Frame] = []
        if self._next:
            time.sleep(min(max(self._wait_s(self._next), 0), POLL_S))
        while self._next and self._wait_s(self._next) <= 0 and len(frames) < _MOST_FRAMES_A_POLL:
            frames.append(self._next)
            self._next = next(self._frames, None)
        self.is_exhausted = self._next is None
        return frames

    def _wait_s(self, frame: Frame) -> float:
        due_s = (self._transmission.due_s(frame) - self._from_s) / self._speed
        return self.began_s + due_s - time.monotonic()


def _of_pros(path: Path) -> Transmission:
    """Still compressed, so that its patterns and its unsent windows come through."""
    file = ProsFile(path)
    leads = tuple(Lead(x.label, x.role, x.unit) for x in file.header.channels)
    group = Group(file.header.rate_hz, Encoding.PROS, leads)

    def frame(record: bytes, window_count: int) -> Frame:
        return Frame(
            Kind.PROS, record, round(min(window_count * WINDOW_S, file.duration_s) * US_PER_S)
        )

    def windows() -> Iterator[Frame]:
        yield frame(records.header_record(file.header), 0)
        for entry in sorted((x for own in file.entries for x in own), key=lambda x: x.number):
            yield frame(records.window_record(file.packet(entry)), entry.number + 1)

    def ledgers() -> Iterator[Frame]:
        for first, fates in sorted(file.ledgers, key=lambda each: each[0] + each[1].shape[1]):
            yield frame(records.ledger_record(first, fates), first + fates.shape[1])

    return Transmission(Description("Replay", (group,), roles_are_guessed=True), [windows, ledgers])
