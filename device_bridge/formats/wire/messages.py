"""The bodies of the small frames. Each reader gives None for one that breaks the specification."""

import json
import struct
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Self

from device_bridge import limits
from device_bridge.formats.wire.frames import US_PER_S, Frame, Kind
from signal_engine.core.recording import Annotation

PRESSURE_LIMIT = "pressure_limit"
MOST_HOLES_ASKED = 32

_DURATION = struct.Struct("<f")
_HOLE = struct.Struct("<II")
_HOST_TIME = struct.Struct("<q")


@dataclass(frozen=True)
class Status:
    """`battery` is a share. `impedance_kohm` is by channel label; `alarm` is a code."""

    battery: float | None = None
    impedance_kohm: Mapping[str, float] = field(default_factory=dict)
    alarm: str = ""

    def frame(self, time_s: float) -> Frame:
        stated = {key: value for key, value in asdict(self).items() if value or value == 0}
        return Frame(Kind.STATUS, json.dumps(stated).encode(), round(time_s * US_PER_S))

    @classmethod
    def read(cls, frame: Frame) -> Self | None:
        try:
            stated = json.loads(frame.body)
            battery, kohms = stated.get("battery"), stated.get("impedance_kohm", {})
            return cls(
                float(battery) if battery is not None and 0 <= battery <= 1 else None,
                {label: float(x) for label, x in kohms.items() if 0 <= x < 1e9},
                str(stated.get("alarm", ""))[:40],
            )
        except (AttributeError, TypeError, ValueError, RecursionError):
            return None


def note_frame(note: Annotation) -> Frame:
    text = note.label[: limits.MAX_LABEL_CHARACTERS].encode(errors="replace")
    time_us = round(max(note.onset_s, 0) * US_PER_S)
    return Frame(Kind.NOTE, _DURATION.pack(note.duration_s) + text, time_us)


def read_note(frame: Frame, origin_s: float) -> Annotation | None:
    if (
        len(frame.body) <= _DURATION.size
        or not (length_s := _DURATION.unpack_from(frame.body)[0]) >= 0
    ):
        return None
    text = frame.body[_DURATION.size :].decode(errors="replace")
    return Annotation(frame.time_s - origin_s, length_s, text)


def receipt_frame(boot: int, next_sequence: int, holes: Sequence[range]) -> Frame:
    """Every frame before its sequence number is on the host's disk, except those in its body."""
    if len(holes) > MOST_HOLES_ASKED:
        next_sequence, holes = holes[MOST_HOLES_ASKED].start, holes[:MOST_HOLES_ASKED]
    body = b"".join(_HOLE.pack(each.start, len(each)) for each in holes)
    return Frame(Kind.RECEIPT, body, sequence=next_sequence, boot=boot)


def holes_in(receipt: Frame) -> list[range]:
    whole = receipt.body[: len(receipt.body) // _HOLE.size * _HOLE.size]
    return [range(first, first + count) for first, count in _HOLE.iter_unpack(whole)]


def clock_frame(device_s: float, host_s: float) -> Frame:
    return Frame(Kind.CLOCK, _HOST_TIME.pack(round(host_s * US_PER_S)), round(device_s * US_PER_S))


def read_host_s(frame: Frame) -> float | None:
    if len(frame.body) != _HOST_TIME.size:
        return None
    return float(_HOST_TIME.unpack(frame.body)[0] / US_PER_S)


def start_frame(device_s: float, local: datetime) -> Frame:
    body = local.replace(tzinfo=None).isoformat(timespec="milliseconds").encode()
    return Frame(Kind.START, body, round(device_s * US_PER_S))


def read_local_time(frame: Frame) -> datetime | None:
    try:
        local = datetime.fromisoformat(frame.body.decode()).replace(tzinfo=None)
    except ValueError:
        return None
    return local if 1900 <= local.year <= 2200 else None
