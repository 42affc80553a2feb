"""The PROS records in a file of frames, as a `.pros` file that starts where the frames do."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import floor

from device_bridge.formats.pros import records
from device_bridge.formats.pros.records import Header, Source
from device_bridge.formats.wire.capture import Capture
from device_bridge.formats.wire.frames import Frame, Kind
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.recovery.packets import Packet


def record_in(frame: Frame, kind: records.Kind) -> bytes | None:
    """The body of the record that a frame carries, if it is of that kind."""
    found = next(records.intact_frames(frame.body), None) if frame.kind == Kind.PROS else None
    is_wanted = found and (found.version, found.kind) == (records.PROS_FORMAT_VERSION, kind)
    return frame.body[found.body] if found and is_wanted else None


def packet_in(frame: Frame) -> Packet | None:
    with suppress(ValueError):
        if body := record_in(frame, records.Kind.WINDOW):
            return records.read_window(body)
    return None


def pros_records_of(capture: Capture) -> Iterator[bytes]:
    first_s, last_s = capture.device_span_s()
    earliest = next(filter(None, map(packet_in, capture.frames(Kind.PROS))), None)
    shift = floor(first_s / WINDOW_S)
    # A window is sent as it ends, so it can have begun before the first frame.
    shift -= bool(earliest and earliest.number < shift)
    group = capture.description.groups[0]
    header = Header(
        int(group.rate_hz), tuple(Source(x.label, x.unit, x.role) for x in group.channels)
    )
    for frame in capture.frames(Kind.PROS):
        with suppress(ValueError):
            if (packet := packet_in(frame)) and packet.number >= shift:
                yield records.window_record(replace(packet, number=packet.number - shift))
            elif body := record_in(frame, records.Kind.LEDGER):
                first, fates = records.read_ledger(body)
                if (kept := fates[:, max(0, shift - first) :]).size:
                    yield records.ledger_record(max(0, first - shift), kept)
            elif body := record_in(frame, records.Kind.HEADER):
                header = records.read_header(body)
    samples = round((last_s - shift * WINDOW_S) * header.rate_hz)
    start = capture.local_time(shift * WINDOW_S)
    yield records.header_record(replace(header, start=start, samples=samples or None))
