"""The chunks of an XDF file, read past damage where a boundary chunk allows it."""

import gzip
import zlib
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path

from device_bridge.limits import MAX_FILE_BYTES, MAX_GZIP_RATIO, MAX_XDF_CHUNK_BYTES
from device_bridge.tables import Notes
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress

_SIGNATURE = b"XDF:"
_GZIP_SIGNATURE = b"\x1f\x8b"
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_PIECE_BYTES = 2**20
_ALWAYS_UNPACKED_BYTES = 8 * 2**20
_MAX_DAMAGED_PLACES = 20


class DamageError(Exception):
    """A chunk is not what the format says. Its message is a clause."""


def is_xdf(head: bytes) -> bool:
    if head.startswith(_GZIP_SIGNATURE):
        try:
            head = zlib.decompressobj(wbits=31).decompress(head, len(_SIGNATURE))
        except zlib.error:
            return False
    return head.startswith(_SIGNATURE)


def read_count(content: bytes, at: int) -> tuple[int, int]:
    """A number that is led by its own size, and the place after it."""
    size = content[at] if at < len(content) else 0
    if size not in (1, 4, 8) or at + 1 + size > len(content):
        raise DamageError("a length is unreadable")
    return int.from_bytes(content[at + 1 : at + 1 + size], "little"), at + 1 + size


def read_chunks(
    path: Path, take: Callable[[int, bytes], None], notes: Notes, progress: Progress
) -> str | None:
    """Give `take` each chunk's tag and content. Returns the first damage found, as a clause."""
    size_bytes = path.stat().st_size
    with path.open("rb") as raw:
        is_packed = raw.read(2) == _GZIP_SIGNATURE
        raw.seek(0)
        source = _Source(
            gzip.GzipFile(fileobj=raw) if is_packed else raw,
            min(MAX_FILE_BYTES, max(_ALWAYS_UNPACKED_BYTES, MAX_GZIP_RATIO * size_bytes)),
            lambda: progress(min(1.0, raw.tell() / size_bytes)),
        )
        source.read(len(_SIGNATURE))
        damage = _take_all(source, take, notes)
    if source.is_broken:
        notes.add("The gzip data is cut short; what precedes the cut was read.")
    return damage


def _take_all(source: "_Source", take: Callable[[int, bytes], None], notes: Notes) -> str | None:
    first_damage = None
    for _ in range(_MAX_DAMAGED_PLACES):
        content = b""
        try:
            while lead := source.read(1):
                at, content = source.position - 1, b""
                length, _end = read_count(lead + source.read(min(lead[0], 8)), 0)
                if not 2 <= length <= MAX_XDF_CHUNK_BYTES:
                    raise DamageError(f"a chunk claims {length:,} bytes")
                if len(content := source.read(length)) < length:
                    raise DamageError("the file ends inside a chunk")
                take(int.from_bytes(content[:2], "little"), content[2:])
        except DamageError as damage:
            first_damage = first_damage or f"{damage} at byte {at:,}"
            if source.skip_to_boundary(content):
                notes.add(f"The file is damaged at byte {at:,}; reading resumed further on.")
                continue
            notes.add(f"The file is cut short or damaged at byte {at:,}; the rest is missing.")
        return first_damage
    raise InputError(f"The XDF file is damaged in {_MAX_DAMAGED_PLACES} places or more.")


class _Source:
    """Reads in pieces, so that a claimed length is never allocated before its bytes are there."""

    def __init__(self, stream: BufferedIOBase, max_bytes: int, report: Callable[[], None]) -> None:
        self.is_broken = False
        self._stream, self._max_bytes, self._report = stream, max_bytes, report
        self._buffer, self._at, self._fetched_bytes = b"", 0, 0

    @property
    def position(self) -> int:
        return self._fetched_bytes - len(self._buffer) + self._at

    def read(self, size_bytes: int) -> bytes:
        if self._at + size_bytes > len(self._buffer):
            parts = [self._buffer[self._at :]]
            held_bytes = len(parts[0])
            while held_bytes < size_bytes and (piece := self._fetch()):
                parts.append(piece)
                held_bytes += len(piece)
            self._buffer, self._at = b"".join(parts), 0
        content = self._buffer[self._at : self._at + size_bytes]
        self._at += len(content)
        return content

    def skip_to_boundary(self, already_read: bytes) -> bool:
        self._buffer, self._at = already_read + self._buffer[self._at :], 0
        while (found := self._buffer.find(_BOUNDARY)) < 0:
            if not (piece := self._fetch()):
                return False
            self._buffer = self._buffer[-len(_BOUNDARY) :] + piece
        self._at = found + len(_BOUNDARY)
        return True

    def _fetch(self) -> bytes:
        try:
            piece = b"" if self.is_broken else self._stream.read1(_PIECE_BYTES)
        except EOFError:
            self.is_broken, piece = True, b""
        except (gzip.BadGzipFile, zlib.error):
            # Unlike a cut, this may have garbled what was unpacked before it.
            raise InputError("The gzip data is damaged. Copy the file again.") from None
        if self._fetched_bytes // _PIECE_BYTES < (self._fetched_bytes + len(piece)) // _PIECE_BYTES:
            self._report()
        self._fetched_bytes += len(piece)
        if self._fetched_bytes > self._max_bytes:
            raise InputError(
                f"The file unpacks to over {MAX_GZIP_RATIO} times its size, as no recording does."
            )
        return piece
