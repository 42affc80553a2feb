"""The three kinds of record, to bytes and back."""

import json
import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum
from math import isfinite
from mmap import mmap

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role
from signal_engine.patterns.device import RATES_HZ
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.recovery.matrices import FEWEST_MEASUREMENTS, Codec, Matrix
from signal_engine.recovery.packets import Measured, Packet
from signal_engine.recovery.wavelets import WAVELETS

PROS_FORMAT_VERSION = 1
SYNC = b"PROS"
MOST_CHANNELS = 256

_FRAME = struct.Struct("<4sBBH")
_CHECKSUM = struct.Struct("<I")
_WINDOW = struct.Struct("<HIHHBBBIff")
_LEDGER = struct.Struct("<IHH")
_PATTERNS, _CODECS = (None, *Pattern), tuple(Codec)
_SHIFTS = np.array([0, 2, 4, 6], np.uint8)
_LARGEST_VALUE = 1e30
_WINDOW_SIZES = frozenset(WINDOW_S * rate_hz for rate_hz in RATES_HZ)


class Kind(IntEnum):
    HEADER = 1
    WINDOW = 2
    LEDGER = 3


@dataclass(frozen=True)
class Frame:
    """An intact record, and where it lies in the file."""

    version: int
    kind: int
    body: slice
    size_bytes: int


@dataclass(frozen=True)
class Source:
    label: str
    unit: str
    role: Role


@dataclass(frozen=True)
class Header:
    """`samples` is the length of the recording, which a device that is still running leaves out."""

    rate_hz: int
    channels: tuple[Source, ...]
    start: datetime | None = None
    profile: str = ""
    sends_all: bool = False
    bases: Mapping[Pattern, str] = field(default_factory=dict)
    samples: int | None = field(default=None, compare=False)


def framed(kind: Kind, body: bytes) -> bytes:
    if len(body) >= 2**16:
        raise InputError("The channels' labels are too long for a .pros file; choose fewer.")
    record = _FRAME.pack(SYNC, PROS_FORMAT_VERSION, kind, len(body)) + body
    return record + _CHECKSUM.pack(zlib.crc32(record))


def intact_frames(data: bytes | mmap) -> Iterator[Frame]:
    """Whatever lies between them is passed over."""
    at = data.find(SYNC, 0)
    while 0 <= at <= len(data) - _FRAME.size - _CHECKSUM.size:
        _, version, kind, length = _FRAME.unpack_from(data, at)
        end = at + _FRAME.size + length
        if data[end : end + _CHECKSUM.size] == _CHECKSUM.pack(zlib.crc32(data[at:end])):
            yield Frame(version, kind, slice(end - length, end), end + _CHECKSUM.size - at)
            at = end + _CHECKSUM.size - 1
        at = data.find(SYNC, at + 1)


def header_record(header: Header) -> bytes:
    stored = {
        **vars(header),
        "channels": [[each.label, each.unit, each.role] for each in header.channels],
        "start": header.start and header.start.isoformat(),
    }
    return framed(Kind.HEADER, json.dumps(stored, separators=(",", ":")).encode())


def window_record(packet: Packet) -> bytes:
    measured, matrix = packet.measured, packet.measured.matrix
    fields = _WINDOW.pack(
        packet.channel,
        packet.number,
        matrix.samples,
        packet.length,
        _PATTERNS.index(packet.pattern),
        round(255 * packet.confidence),
        _CODECS.index(matrix.codec),
        matrix.seed,
        measured.offset,
        measured.scale,
    )
    return framed(Kind.WINDOW, fields + measured.counts.astype("<i2").tobytes())


def ledger_record(first: int, fates: NDArray[np.uint8]) -> bytes:
    """`fates` has a row for each channel, and a column for each window from `first`."""
    padded = np.pad(fates.ravel(), (0, -fates.size % 4))
    packed = (padded.reshape(-1, 4) << _SHIFTS).sum(axis=1, dtype=np.uint8)
    return framed(Kind.LEDGER, _LEDGER.pack(first, *fates.shape[::-1]) + packed.tobytes())


# Each of these raises `ValueError` for a record that is intact but breaks the specification.


def read_header(body: bytes) -> Header:
    try:
        stored = json.loads(body)
        start, samples = stored.get("start"), stored.get("samples")
        bases = (stored.get("bases") or {}).items()
        header = Header(
            rate_hz=RATES_HZ[RATES_HZ.index(stored["rate_hz"])],
            channels=tuple(Source(_text(x), _text(y), _role(z)) for x, y, z in stored["channels"]),
            start=datetime.fromisoformat(start).replace(tzinfo=None) if start else None,
            profile=_text(stored.get("profile", ""))[:80],
            sends_all=stored.get("sends_all") is True,
            bases={Pattern(x): name for x, name in bases if x in _PATTERNS and name in WAVELETS},
            samples=int(samples or 0) or None,
        )
    except (AttributeError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(error) from error
    if not 0 < len(header.channels) <= MOST_CHANNELS or (header.samples or 0) < 0:
        raise ValueError("channels or length")
    return header


def read_window(body: bytes) -> Packet:
    if len(body) < _WINDOW.size + 2 * FEWEST_MEASUREMENTS:
        raise ValueError("size")
    channel, number, samples, length, pattern, confidence, codec, seed, offset, scale = (
        _WINDOW.unpack_from(body)
    )
    counts = np.frombuffer(body, "<i2", offset=_WINDOW.size)
    has_sizes = samples in _WINDOW_SIZES and 0 < length <= samples and len(counts) <= samples
    has_values = all(isfinite(x) and abs(x) < _LARGEST_VALUE for x in (offset, scale))
    has_matrix = codec < len(_CODECS) and (seed or _CODECS[codec] is Codec.DECIMATE)
    if not (has_sizes and has_values and has_matrix and channel < MOST_CHANNELS):
        raise ValueError("fields")
    measured = Measured(Matrix(_CODECS[codec], samples, len(counts), seed), offset, scale, counts)
    known = _PATTERNS[pattern] if pattern < len(_PATTERNS) else None
    return Packet(channel, number, length, known, confidence / 255, measured)


def read_ledger(body: bytes) -> tuple[int, NDArray[np.uint8]]:
    if len(body) < _LEDGER.size:
        raise ValueError("size")
    first, count, channel_count = _LEDGER.unpack_from(body)
    if not 0 < channel_count <= MOST_CHANNELS:
        raise ValueError("channels")
    fates = (np.frombuffer(body, np.uint8, offset=_LEDGER.size)[:, None] >> _SHIFTS & 3).ravel()
    return first, fates[: count * channel_count].reshape(channel_count, count).astype(np.uint8)


def _text(value: str) -> str:
    return "".join(each for each in value[:200] if each.isprintable())


def _role(name: str) -> Role:
    return Role(name.lower()) if name.lower() in list(Role) else Role.OTHER
