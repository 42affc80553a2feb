"""One stream of an XDF file: its header, and its samples as they are parsed."""

import struct
from array import array
from math import isfinite
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count, check_rate
from device_bridge.formats.safe_xml import text_of
from device_bridge.formats.spill import Spill, storable
from device_bridge.formats.xdf.chunks import DamageError, read_count
from device_bridge.limits import MAX_ANNOTATIONS, MAX_CHANNELS, MAX_LABEL_CHARACTERS
from device_bridge.tables.messages import quoted
from signal_engine.core.errors import InputError

_DTYPES = {
    "int8": "i1",
    "int16": "<i2",
    "int32": "<i4",
    "int64": "<i8",
    "float32": "<f4",
    "double64": "<f8",
}
_STAMP_BYTES = 8
_LATEST_STAMP_S = 1e11

# An irregular stream of more numbers than this is a measurement, not a list of codes.
_MOST_MARKER_CHANNELS = 1


class Stream:
    """A stream is a signal, with `values`; or markers, with `labels`; or neither, and skipped."""

    def __init__(self, header: Element) -> None:
        self.name = text_of(header, "name") or "Stream"
        self.type = text_of(header, "type")
        self.descriptions = header.findall("desc/channels/channel")
        self.channel_count = int(self._number(header, "channel_count"))
        self.nominal_rate_hz = self._number(header, "nominal_srate")
        check_count(self.channel_count, MAX_CHANNELS, "channels")
        if self.nominal_rate_hz:
            check_rate(self.nominal_rate_hz, f"stream {quoted(self.name)}")
        value_format = text_of(header, "channel_format").lower()
        if value_format != "string" and value_format not in _DTYPES:
            raise InputError(f"Stream {quoted(self.name)} has values of an unknown format.")
        self._dtype = np.dtype(_DTYPES[value_format]) if value_format in _DTYPES else None
        self.holds_markers = (
            self._dtype is None
            or "marker" in self.type.lower()
            or (not self.nominal_rate_hz and self.channel_count <= _MOST_MARKER_CHANNELS)
        )
        self.is_signal = bool(
            self.nominal_rate_hz and self.channel_count and not self.holds_markers
        )
        self.values = Spill(self.channel_count, _DTYPES.get(value_format, float))
        self.stamps_s = Spill(1)
        self.labels: list[str] = []
        self.clock_offsets = array("d")
        self._last_stamp_s = 0.0
        self._last_label = ""

    def _number(self, header: Element, tag: str) -> float:
        text = text_of(header, tag)
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = -1.0
        if not (isfinite(value) and value >= 0):
            raise InputError(f"Stream {quoted(self.name)} has {quoted(text)} as its {tag}.")
        return value

    def add_clock_offset(self, content: bytes) -> None:
        if len(content) != 16:
            raise DamageError("a clock offset has the wrong length")
        pair = struct.unpack("<dd", content)
        if all(abs(each) < _LATEST_STAMP_S for each in pair):
            self.clock_offsets.extend(pair)

    def add_samples(self, content: bytes) -> None:
        count, at = read_count(content, 0)
        if count * (1 + self.channel_count) > len(content) - at:
            raise DamageError(f"a chunk claims {count:,} samples")
        if not count or not (self.is_signal or self.holds_markers):
            return
        if self._dtype is None:
            check_count(len(self.labels) + count, MAX_ANNOTATIONS, "annotations")
            stamps_s, labels = _strings(content, at, count, self.channel_count)
            self._add_markers(self._filled(stamps_s), labels)
            return
        stamps_s, values = _numbers(content[at:], count, self.channel_count, self._dtype)
        stamps_s = self._filled(stamps_s)
        if self.is_signal:
            self.values.append(storable(values))
            self.stamps_s.append(stamps_s)
        else:
            self._add_codes(stamps_s, storable(values))

    def _add_codes(self, stamps_s: NDArray[np.float64], values: NDArray[Any]) -> None:
        labels = [", ".join(f"{code:.10g}" for code in row) for row in values.tolist()]
        if self.nominal_rate_hz:  # a sampled trigger line marks where it changes from rest
            previous, self._last_label = [self._last_label, *labels[:-1]], labels[-1]
            is_new = np.array([a != b for a, b in zip(labels, previous, strict=True)])
            kept = np.flatnonzero(is_new & np.nan_to_num(values).any(axis=1))
            stamps_s, labels = stamps_s[kept], [labels[index] for index in kept]
        self._add_markers(stamps_s, labels)

    def _add_markers(self, stamps_s: NDArray[np.float64], labels: list[str]) -> None:
        self.stamps_s.append(stamps_s)
        self.labels += labels
        check_count(len(self.labels), MAX_ANNOTATIONS, "annotations")

    def _filled(self, stamps_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """A timestamp that is left out, here NaN, is one period after the last."""
        is_stated = ~np.isnan(stamps_s)
        if not is_stated.all():
            period_s = 1 / self.nominal_rate_hz if self.nominal_rate_hz else 0.0
            places = np.arange(1, len(stamps_s) + 1)
            last_stated = np.maximum.accumulate(places * is_stated)
            stated_s = np.concatenate([[self._last_stamp_s], stamps_s])[last_stated]
            stamps_s = stated_s + (places - last_stated) * min(period_s, _LATEST_STAMP_S)
        if not np.abs(stamps_s).max() < _LATEST_STAMP_S:
            raise DamageError("a timestamp is impossible")
        self._last_stamp_s = float(stamps_s[-1])
        return stamps_s


def _numbers(
    content: bytes, count: int, channel_count: int, dtype: np.dtype[Any]
) -> tuple[NDArray[np.float64], NDArray[Any]]:
    """Each sample is a flag, a timestamp if the flag says so, and its values."""
    raw = np.frombuffer(content, np.uint8)
    value_bytes = channel_count * dtype.itemsize
    if len(raw) == count * (1 + _STAMP_BYTES + value_bytes):
        rows = raw.reshape(count, -1)
        if (rows[:, 0] == _STAMP_BYTES).all():
            stamps_s = rows[:, 1 : 1 + _STAMP_BYTES].copy().view("<f8")[:, 0]
            return stamps_s, rows[:, 1 + _STAMP_BYTES :].copy().view(dtype)
    stamps_s, values, at = np.empty(count), bytearray(), 0
    for index in range(count):
        stamps_s[index], at = _stamp_s(content, at)
        values += content[at : at + value_bytes]
        at += value_bytes
    if at != len(content):
        raise DamageError("a chunk’s samples do not match its length")
    return stamps_s, np.frombuffer(values, dtype).reshape(count, channel_count)


def _strings(
    content: bytes, at: int, count: int, channel_count: int
) -> tuple[NDArray[np.float64], list[str]]:
    stamps_s, labels = np.empty(count), []
    for index in range(count):
        stamps_s[index], at = _stamp_s(content, at)
        texts = []
        for _ in range(channel_count):
            length, at = read_count(content, at)
            texts.append(content[at : at + min(length, 4 * MAX_LABEL_CHARACTERS + 4)])
            at += length
        label = b", ".join(filter(None, texts)).decode("utf-8", "replace")
        labels.append(label[: MAX_LABEL_CHARACTERS + 1])
    if at != len(content):
        raise DamageError("a chunk’s samples do not match its length")
    return stamps_s, labels


def _stamp_s(content: bytes, at: int) -> tuple[float, int]:
    flag = content[at] if at < len(content) else None
    if flag == 0:
        return np.nan, at + 1
    if flag != _STAMP_BYTES or at + _STAMP_BYTES >= len(content):
        raise DamageError("a timestamp is unreadable")
    return struct.unpack_from("<d", content, at + 1)[0], at + 1 + _STAMP_BYTES
