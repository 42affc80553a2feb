"""A device's end of the link: its clock, its memory for resending, and what the air does."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from device_bridge.formats.wire.frames import Decoder, Frame, Kind
from device_bridge.formats.wire.messages import clock_frame, holes_in
from device_bridge.formats.wire.writer import Transmission
from signal_engine.core.parameters import check_range

_MOST_KEPT_FRAMES = 10**6
_RESENT_A_TURN = 25
_TURN_S = 0.02
_REPEAT_END_S = 0.5


@dataclass(frozen=True)
class Air:
    """The shares of frames that are lost and damaged, and how fast the device's clock runs."""

    lost_share: float = 0
    damaged_share: float = 0
    drift_ppm: float = 0

    def __post_init__(self) -> None:
        check_range("The share that is lost", self.lost_share, 0, 0.5)
        check_range("The share that is damaged", self.damaged_share, 0, 0.5)
        check_range("The drift in ppm", self.drift_ppm, -10_000, 10_000)

    def host_s(self, device_s: float) -> float:
        return device_s / (1 + self.drift_ppm / 1e6)

    def carry(self, frame: Frame, random: np.random.Generator) -> bytes:
        sent, luck = bytearray(bytes(frame)), random.random()
        if luck < self.lost_share:
            return b""
        if luck < self.lost_share + self.damaged_share:
            at = int(random.integers(len(sent)))
            sent[at : at + int(random.integers(1, 9))] = bytes([sent[at] ^ 0x55])
        return bytes(sent)


def as_captured(transmission: Transmission, air: Air, seed: int) -> Iterator[bytes]:
    """What a host would keep that notes when frames arrive, but asks for none again."""
    random = np.random.default_rng(seed)
    for frame in transmission.frames(int(random.integers(2**32))):
        yield air.carry(frame, random)
        if frame.kind == Kind.STATUS:
            delay_s = 0.01 + random.exponential(0.01)
            yield bytes(clock_frame(frame.time_s, air.host_s(frame.time_s) + delay_s))


class Radio:
    """Sends each frame when it is due, whether or not anyone listens."""

    def __init__(self, transmission: Transmission, air: Air, speed: float = 1) -> None:
        self._transmission, self._air, self._speed = transmission, air, speed
        self._random = np.random.default_rng()
        self._boot = int(self._random.integers(2**32))
        self._kept: dict[int, Frame] = {}
        self._asked: deque[int] = deque()
        self._decoder = Decoder()

    def run(self, write: Callable[[bytes], object], read: Callable[[], bytes]) -> None:
        """Neither function may block. It returns once a receipt has covered every frame."""
        self._write, self._read, began_s = write, read, time.monotonic()
        for frame in self._transmission.frames(self._boot):
            self._serve_until(
                began_s + self._air.host_s(self._transmission.due_s(frame)) / self._speed
            )
            if frame.is_numbered:
                self._kept[frame.sequence] = frame
                self._kept.pop(frame.sequence - _MOST_KEPT_FRAMES, None)
            self._send([frame])
        while self._kept:
            self._serve_until(time.monotonic() + _REPEAT_END_S)
            self._send([self._transmission.description.frame(frame.time_us, self._boot), frame])

    def _serve_until(self, due_s: float) -> None:
        while (left_s := due_s - time.monotonic()) > 0:
            for receipt in self._decoder.feed(self._read()):
                if (receipt.kind, receipt.boot) == (Kind.RECEIPT, self._boot):
                    self._heed(receipt)
            turn = [self._asked.popleft() for _ in range(min(len(self._asked), _RESENT_A_TURN))]
            self._send(self._kept[each] for each in turn if each in self._kept)
            time.sleep(min(left_s, _TURN_S))

    def _heed(self, receipt: Frame) -> None:
        holes = holes_in(receipt)
        self._kept = {
            number: frame
            for number, frame in self._kept.items()
            if number >= receipt.sequence or any(number in each for each in holes)
        }
        self._asked = deque(islice(chain(*holes), _MOST_KEPT_FRAMES))

    def _send(self, frames: Iterable[Frame]) -> None:
        if sent := b"".join(self._air.carry(each, self._random) for each in frames):
            self._write(sent)
