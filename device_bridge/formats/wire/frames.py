"""Frames to bytes and back, finding the next one after any damage."""

import struct
import zlib
from collections.abc import Iterator
from enum import IntEnum
from mmap import mmap
from typing import NamedTuple

WIRE_VERSION = 1
SYNC = b"\xa5EAR"
LARGEST_BODY_BYTES = 2**16 - 1
US_PER_S = 10**6

_HEAD = struct.Struct("<4sBBHIIQ")
_HEAD_CHECK = struct.Struct("<H")
_CHECKSUM = struct.Struct("<I")
_BODY_AT = _HEAD.size + _HEAD_CHECK.size


class Kind(IntEnum):
    DESCRIPTION = 1
    SAMPLES = 2
    PROS = 3
    STATUS = 4
    NOTE = 5
    END = 6
    # The host writes these.
    RECEIPT = 128
    CLOCK = 129
    START = 130


class Frame(NamedTuple):
    """`boot` differs each time that the device starts, and `time_us` counts from then."""

    kind: int
    body: bytes = b""
    time_us: int = 0
    sequence: int = 0
    boot: int = 0
    version: int = WIRE_VERSION

    @property
    def is_numbered(self) -> bool:
        return Kind.DESCRIPTION < self.kind < Kind.RECEIPT

    @property
    def time_s(self) -> float:
        return self.time_us / US_PER_S

    @property
    def size_bytes(self) -> int:
        return _BODY_AT + len(self.body) + _CHECKSUM.size

    def __bytes__(self) -> bytes:
        fields = (self.version, self.kind, len(self.body), self.boot, self.sequence, self.time_us)
        head = _HEAD.pack(SYNC, *fields)
        checked = head + _HEAD_CHECK.pack(zlib.crc32(head) & 0xFFFF) + self.body
        return checked + _CHECKSUM.pack(zlib.crc32(checked))


def frame_at(data: bytes | mmap, at: int) -> Frame | None:
    """None if no intact frame starts there. Raises `EOFError` if more bytes might make one."""
    if at + _BODY_AT > len(data):
        raise EOFError
    head = data[at : at + _HEAD.size]
    # The head has its own check, or a damaged length would hold up a live stream for 64 KB.
    if _HEAD_CHECK.unpack_from(data, at + _HEAD.size)[0] != zlib.crc32(head) & 0xFFFF:
        return None
    _, version, kind, length, boot, sequence, time_us = _HEAD.unpack(head)
    if (end := at + _BODY_AT + length) + _CHECKSUM.size > len(data):
        raise EOFError
    checked = data[at:end]
    if _CHECKSUM.unpack_from(data, end)[0] != zlib.crc32(checked):
        return None
    return Frame(kind, checked[_BODY_AT:], time_us, sequence, boot, version)


def placed_frames(data: bytes | mmap) -> Iterator[tuple[int, Frame]]:
    """Each intact frame and where it starts. Whatever lies between them is passed over."""
    at = data.find(SYNC, 0)
    while at >= 0:
        try:
            frame = frame_at(data, at)
        except EOFError:
            frame = None
        if frame:
            yield at, frame
        at = data.find(SYNC, at + (frame.size_bytes if frame else 1))


def frames_in(data: bytes) -> list[Frame]:
    return [frame for _, frame in placed_frames(data)]


class Decoder:
    """For bytes that arrive in pieces of any size."""

    def __init__(self) -> None:
        self.skipped_bytes = 0
        self._waiting = b""

    def feed(self, arrived: bytes) -> list[Frame]:
        data, frames, at = self._waiting + arrived, [], 0
        while (found := data.find(SYNC, at)) >= 0:
            try:
                frame = frame_at(data, found)
            except EOFError:
                at = found
                break
            frames += [frame] if frame else []
            at = found + (frame.size_bytes if frame else 1)
        else:
            at = max(at, len(data) - len(SYNC) + 1)
        self.skipped_bytes += at - sum(each.size_bytes for each in frames)
        self._waiting = data[at:]
        return frames
