"""Puts a source's frames in the spool, and works out what to ask the device for again."""

import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from math import inf

from device_bridge.formats.wire.description import Description
from device_bridge.formats.wire.frames import WIRE_VERSION, Frame, Kind
from device_bridge.formats.wire.messages import clock_frame, receipt_frame
from device_bridge.formats.wire.samples import end_s_of
from device_bridge.relay.clock import laptop_time_s
from device_bridge.relay.cursor import Cursor
from device_bridge.relay.notices import Notices
from device_bridge.relay.spool import Chunk, Spool, SpoolFullError, Take
from signal_engine.core.errors import InputError

CHUNK_S = 0.5
GIVE_UP_AFTER_S = 10

_SHORTEST_PAUSE_S = 0.2
_LONGEST_CHUNK_S, _LARGEST_CHUNK_BYTES = 5, 2**19
_MOST_UNSAVED_BYTES = 2**28
_CLOCK_EVERY_S = 5
_LAGS_KEPT = 6
_RESTARTED_BY_S = 5


class Recorder:
    """`keeps_time` is false for a replay, whose pace says nothing of a device's clock."""

    def __init__(
        self,
        spool: Spool,
        notices: Notices,
        *,
        keeps_time: bool = True,
        now: Callable[[], float] = laptop_time_s,
    ) -> None:
        self._spool, self._notices, self._keeps_time, self._now = spool, notices, keeps_time, now
        self._take: Take | None = None
        self._to_save: list[Take] = []
        self._frames: list[Frame] = []
        self._description: Description | None = None
        self._saved_at = self._progress_at = self._clock_at = now()
        self._reached_s = self._saved_until_s = 0.0
        self._unsaved_bytes = 0
        # The (laptop less device, device) times of the promptest frame in each few seconds.
        self._lags: deque[tuple[float, float]] = deque([(inf, 0)], _LAGS_KEPT)

    @property
    def is_saved(self) -> bool:
        return not (self._frames or self._to_save)

    def add(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            if frame.version != WIRE_VERSION:
                self._notices.trouble(
                    "device",
                    f"The device speaks wire protocol version {frame.version}; this release "
                    f"speaks version {WIRE_VERSION}. Nothing is recorded.",
                )
            elif frame.kind == Kind.DESCRIPTION:
                self._describe(frame)
            elif frame.is_numbered and self._unsaved_bytes < _MOST_UNSAVED_BYTES:
                self._add_numbered(frame)

    def save_if_due(self) -> Frame | None:
        """Gives the receipt for the device, once everything so far is on disk."""
        waited_s = self._now() - self._saved_at
        is_cell_over = (self._reached_s + 1e-6) // CHUNK_S > (self._saved_until_s + 1e-6) // CHUNK_S
        is_due = waited_s >= (_SHORTEST_PAUSE_S if is_cell_over else CHUNK_S + _SHORTEST_PAUSE_S)
        return self.save() if is_due else None

    def save(self, *, ending: bool = False) -> Frame | None:
        self._saved_at, self._saved_until_s = self._now(), self._reached_s
        self._seal(ending=ending)
        try:
            while self._to_save:
                self._spool.save(self._to_save[0])
                del self._to_save[0]
        except SpoolFullError:
            is_losing = self._unsaved_bytes >= _MOST_UNSAVED_BYTES
            self._notices.trouble(
                "disk",
                "The laptop's disk is full. The spool is kept, "
                + (
                    "but new samples are being lost."
                    if is_losing
                    else "and new samples wait in memory."
                )
                + " Free some of the disk, and do not stop the bridge.",
            )
            return None
        self._unsaved_bytes = 0
        self._notices.over("disk", "The disk has room again.")
        if self._take is None:
            return None
        return receipt_frame(
            self._take.boot, self._take.cursor.next_sequence, self._take.cursor.awaited
        )

    def _take_for(self, boot: int, *, is_restart: bool = False) -> Take:
        if self._take is None or self._take.boot != boot or is_restart:
            self._seal(ending=True)
            cursor = Cursor() if is_restart else self._spool.cursor_of(boot)
            resumed = None if is_restart else self._spool.open_take(boot)
            self._take = resumed or Take(
                str(uuid.uuid4()), boot, cursor, is_ended=cursor.is_finished
            )
            stated = self._take.description
            self._description = Description.read(stated) if stated else None
            self._reached_s = self._saved_until_s = 0
            self._lags, self._progress_at = deque([(inf, 0)], _LAGS_KEPT), self._now()
        return self._take

    def _describe(self, frame: Frame) -> None:
        take = self._take_for(frame.boot)
        try:
            described = Description.read(frame.body)
        except InputError as refusal:
            self._notices.trouble("device", f"{refusal} Its frames are kept, but cannot be sent.")
            return
        # Firmware that gives each start the same number must not have its frames taken for repeats.
        went_back = frame.time_s < take.cursor.described_at_s - _RESTARTED_BY_S
        if went_back or self._description not in (None, described):
            take = self._take_for(frame.boot, is_restart=True)
        take.cursor.described_at_s = frame.time_s
        self._lags[-1] = min(self._lags[-1], (self._now() - frame.time_s, frame.time_s))
        if self._description is None and not take.is_ended:
            take.description, self._description = frame.body, described
            self._notices.over("device")
            self._notices.say(
                f"Recording {len(described.leads)} channel(s) from {described.model}."
            )

    def _add_numbered(self, frame: Frame) -> None:
        take, now = self._take_for(frame.boot), self._now()
        is_newest, was_whole = frame.sequence >= take.cursor.next_sequence, not take.cursor.awaited
        if take.is_ended or not take.cursor.note(frame.sequence):
            return
        self._frames.append(frame)
        self._unsaved_bytes += frame.size_bytes
        take.cursor.has_end |= frame.kind == Kind.END
        if was_whole or not is_newest:
            self._progress_at = now
        if is_newest:
            end_s = end_s_of(frame, self._description)
            self._reached_s = max(self._reached_s, end_s)
            self._lags[-1] = min(self._lags[-1], (now - self._reached_s, self._reached_s))

    def _seal(self, *, ending: bool) -> None:
        if (take := self._take) is None or take.is_ended:
            return
        resends = self._description is None or self._description.resends
        if not resends or self._now() - self._progress_at > GIVE_UP_AFTER_S:
            take.cursor.give_up()
        zero_s = min(self._lags)[0]
        for frames, first_s, last_s in self._cut():
            chunk = b"".join(map(bytes, frames))
            taken_s = min(zero_s + last_s, self._now())
            take.unsaved.append(Chunk(take.chunk_count, taken_s, last_s - first_s, chunk))
            take.chunk_count += 1
        take.is_ended = ending or take.cursor.is_finished
        if (take.unsaved or take.is_ended) and not any(each is take for each in self._to_save):
            self._to_save.append(take)

    def _cut(self) -> Iterator[tuple[list[Frame], float, float]]:
        """Frames that were sent again get their own chunks: a chunk is filed by its time."""
        timed = sorted((end_s_of(x, self._description), x.sequence, x) for x in self._frames)
        own: list[Frame] = []
        self._frames, size_bytes, first_s, last_s = [], 0, 0.0, 0.0
        for end_s, _, frame in timed:
            is_full = size_bytes + frame.size_bytes > _LARGEST_CHUNK_BYTES
            if own and (is_full or end_s - first_s > _LONGEST_CHUNK_S):
                yield own, first_s, last_s
                own, size_bytes = [], 0
            first_s = first_s if own else max(frame.time_s, end_s - CHUNK_S)
            own, size_bytes, last_s = [*own, frame], size_bytes + frame.size_bytes, end_s
        if own:
            yield own + self._clock_frames(), first_s, last_s

    def _clock_frames(self) -> list[Frame]:
        lag_s, device_s = self._lags[-1]
        if self._now() - self._clock_at < _CLOCK_EVERY_S or lag_s == inf:
            return []
        self._clock_at = self._now()
        self._lags.append((inf, 0))
        return [clock_frame(device_s, device_s + lag_s)] if self._keeps_time else []
