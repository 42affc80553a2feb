"""Puts an XDF file's streams together as a `Recording`."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from device_bridge.formats.checks import check_count
from device_bridge.formats.safe_xml import parse_xml, text_of
from device_bridge.formats.xdf.chunks import DamageError, read_chunks
from device_bridge.formats.xdf.clocks import recorder_times_s
from device_bridge.formats.xdf.placement import Placement
from device_bridge.formats.xdf.stream import Stream
from device_bridge.limits import MAX_ANNOTATIONS, MAX_CHANNELS, MAX_XDF_STREAMS
from device_bridge.roles import infer_role, is_aside
from device_bridge.tables import Notes, times
from device_bridge.tables.messages import quoted
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Channel, Recording, Role
from signal_engine.core.results import Progress

_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET = 1, 2, 3, 4
_ID_BYTES = 4
_MAX_HEADER_BYTES = 4 * 10**6


def read_xdf(path: Path, progress: Progress) -> Recording:
    notes, contents = Notes(), _Contents()
    damage = read_chunks(path, contents.take, notes, progress)
    streams = list(_with_samples(contents.streams, notes))
    if not streams:
        cause = f"it is damaged ({damage})" if damage else "no stream has samples at a steady rate"
        raise InputError(f"The XDF file contains no data: {cause}.")
    placed = [(each, Placement.of(each, notes)) for each in streams if each.is_signal]
    markers = [marker for each in streams if each.holds_markers for marker in _markers(each)]
    firsts_s = [placement.segments[0].onset_s for _, placement in placed]
    origin_s = min(firsts_s or [each.onset_s for each in markers])
    if placed:
        _, leading = max(placed, key=lambda pair: ("eeg" in pair[0].type.lower(), pair[1].rate_hz))
        markers = [
            replace(each, onset_s=leading.beside_its_sample_s(each.onset_s)) for each in markers
        ]
    else:
        notes.add("The file holds only markers, so times count from the first of them.")
    return Recording(
        channels=tuple(each for pair in placed for each in _channels(*pair, origin_s)),
        start=contents.start,
        annotations=tuple(
            replace(each, onset_s=round(each.onset_s - origin_s, 9))
            for each in sorted(markers, key=lambda each: each.onset_s)
        ),
        format="XDF",
        warnings=tuple(notes),
    )


class _Contents:
    def __init__(self) -> None:
        self.streams: dict[bytes, Stream] = {}
        self.start: datetime | None = None

    def take(self, tag: int, content: bytes) -> None:
        identity, body = content[:_ID_BYTES], content[_ID_BYTES:]
        if tag == _FILE_HEADER:
            stated = times.moments(text_of(_header(content), "datetime")).get(times.DAY_FIRST)
            self.start = stated and stated.replace(tzinfo=None)
        elif tag == _STREAM_HEADER:
            self._add_stream(identity, _header(body))
        elif tag in (_SAMPLES, _CLOCK_OFFSET) and identity not in self.streams:
            raise DamageError("a chunk belongs to no stream")
        elif tag == _CLOCK_OFFSET:
            self.streams[identity].add_clock_offset(body)
        elif tag == _SAMPLES:
            self.streams[identity].add_samples(body)
            if self.streams[identity].holds_markers:
                labels = sum(len(each.labels) for each in self.streams.values())
                check_count(labels, MAX_ANNOTATIONS, "annotations")

    def _add_stream(self, identity: bytes, header: Element) -> None:
        if identity in self.streams:
            raise DamageError("a stream has two headers")
        check_count(len(self.streams) + 1, MAX_XDF_STREAMS, "streams")
        self.streams[identity] = Stream(header)
        signals = (each for each in self.streams.values() if each.is_signal)
        check_count(sum(each.channel_count for each in signals), MAX_CHANNELS, "channels")


def _header(content: bytes) -> Element:
    check_count(len(content), _MAX_HEADER_BYTES, "bytes in one header")
    try:
        return parse_xml(content.decode("utf-8", "replace").rstrip("\0"))
    except InputError as error:
        raise InputError(f"A header of the XDF file cannot be read. {error}") from None


def _with_samples(streams: dict[bytes, Stream], notes: Notes) -> Iterator[Stream]:
    for stream in streams.values():
        if stream.stamps_s.row_count:
            yield stream
        else:
            why = "samples" if stream.is_signal or stream.holds_markers else "steady rate"
            notes.add(f"Stream {quoted(stream.name)} has no {why} and was left out.")


def _markers(stream: Stream) -> Iterator[Annotation]:
    for time_s, label in zip(recorder_times_s(stream)[:].tolist(), stream.labels, strict=True):
        yield Annotation(time_s, 0.0, label.strip() or "marker")


def _channels(stream: Stream, placement: Placement, origin_s: float) -> Iterator[Channel]:
    segments = tuple(
        replace(each, onset_s=round(each.onset_s - origin_s, 9)) for each in placement.segments
    )
    for index in range(stream.channel_count):
        described = stream.descriptions[index : index + 1] or [Element("channel")]
        label, unit, kind = (text_of(described[0], tag) for tag in ("label", "unit", "type"))
        yield Channel(
            label=label or f"{stream.name} {index + 1}",
            role=_role(label, unit, kind or stream.type),
            unit=unit,
            rate_hz=placement.rate_hz,
            samples=stream.values.column(index),
            segments=segments,
        )


def _role(label: str, unit: str, kind: str) -> Role:
    """A stream's type is often given to all its channels, so the label comes first."""
    role = infer_role(label, unit)
    return (
        infer_role(f"{label} {kind}", unit) if role is Role.OTHER and not is_aside(label) else role
    )
