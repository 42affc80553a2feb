"""The body of a frame of samples."""

import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.spill import storable
from device_bridge.formats.wire.description import Description, Encoding, Group
from device_bridge.formats.wire.frames import LARGEST_BODY_BYTES, US_PER_S, Frame, Kind

FRAME_S = 0.1

_HEAD = struct.Struct("<BH")
_GAIN = np.dtype("<f4")
_WIDTHS = {Encoding.I16: 2, Encoding.I24: 3, Encoding.F32: 4}


class Place(NamedTuple):
    """Sample n of a group is taken n / rate seconds after the device starts."""

    group: int
    first: int
    stop: int


def place_of(frame: Frame, description: Description) -> Place | None:
    """None if it is no frame of samples, or does not fit the description."""
    if frame.kind != Kind.SAMPLES or len(frame.body) < _HEAD.size or description.is_compressed:
        return None
    number, count = _HEAD.unpack_from(frame.body)
    if number >= len(description.groups) or not count:
        return None
    group = description.groups[number]
    if len(frame.body) != _size_bytes(group, count):
        return None
    first = round(frame.time_s * group.rate_hz)
    return Place(number, first, first + count)


def end_s_of(frame: Frame, description: Description | None) -> float:
    """The earliest time at which the device could have sent it."""
    if description and (place := place_of(frame, description)):
        rate_hz = description.groups[place.group].rate_hz
        return (place.stop if rate_hz >= 1 else place.stop - 1) / rate_hz
    return frame.time_s


def values_of(frame: Frame, group: Group) -> NDArray[np.float32]:
    """A row for each sample, in the channels' units, with the gain undone. NaN is a lost one."""
    width = len(group.channels)
    gains = np.frombuffer(frame.body, _GAIN, width, _HEAD.size)
    packed = frame.body[_HEAD.size + gains.nbytes :]
    counts: NDArray[Any]
    if group.encoding is Encoding.I24:
        wide = np.zeros((len(packed) // 3, 4), np.uint8)
        wide[:, 1:] = np.frombuffer(packed, np.uint8).reshape(-1, 3)
        counts = wide.view("<i4") >> 8
    else:
        counts = np.frombuffer(packed, "<i2" if group.encoding is Encoding.I16 else "<f4")
    with np.errstate(all="ignore"):
        values = counts.reshape(-1, width) * (np.array([x.step for x in group.channels]) / gains)
    return storable(values).astype(np.float32)


def sample_frames(
    number: int,
    group: Group,
    first: int,
    counts: NDArray[Any],
    gains: NDArray[Any] | None = None,
) -> Iterator[Frame]:
    """`counts` and `gains` have a row for each sample. A change of gain starts a new frame."""
    width = len(group.channels)
    most = (LARGEST_BODY_BYTES - _size_bytes(group, 0)) // (width * _WIDTHS[group.encoding])
    frame_s = FRAME_S if group.rate_hz > 20 else 1
    length = min(max(1, round(frame_s * group.rate_hz)), most)
    starts = {0, *range(-first % length, len(counts), length)}
    if gains is not None:
        starts |= set((1 + np.flatnonzero(np.diff(gains, axis=0).any(axis=1))).tolist())
    edges = sorted(starts | {len(counts)})
    for start, stop in pairwise(edges):
        own = np.ones(width) if gains is None else gains[start]
        body = _HEAD.pack(number, stop - start) + own.astype(_GAIN).tobytes()
        time_us = round((first + start) / group.rate_hz * US_PER_S)
        yield Frame(Kind.SAMPLES, body + _packed(counts[start:stop], group.encoding), time_us)


def _size_bytes(group: Group, count: int) -> int:
    return _HEAD.size + len(group.channels) * (_GAIN.itemsize + count * _WIDTHS[group.encoding])


def _packed(counts: NDArray[Any], encoding: Encoding) -> bytes:
    if encoding is Encoding.F32:
        return storable(counts).astype("<f4").tobytes()
    whole = np.ascontiguousarray(counts, "<i4")
    return whole.view(np.uint8).reshape(-1, 4)[:, : _WIDTHS[encoding]].tobytes()
