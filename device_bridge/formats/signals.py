"""Auricle's own file for a derived recording: any rates and gaps, and no rounding to counts."""

import json
import os
import struct
import weakref
from collections.abc import Sequence
from dataclasses import astuple
from datetime import datetime
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from device_bridge import limits
from device_bridge.formats.checks import check_count, check_rate
from device_bridge.formats.spill import pieces, storable
from signal_engine.core.errors import InputError
from signal_engine.core.recording import (
    TIME_TOLERANCE_S,
    Annotation,
    Channel,
    Recording,
    Role,
    Segment,
)

FORMAT = "Auricle signals"
SUFFIX = ".signals"
MAGIC = b"AURICLE-SIGNALS\0"

_VERSION = 1
_PREAMBLE = struct.Struct("<16sII")  # the magic, the version, and the length of the JSON
_SAMPLE = np.dtype("<f4")
_LARGEST_HEADER_BYTES = 2**26


def write_derived(recording: Recording, path: Path) -> None:
    header = {
        "start": recording.start and recording.start.isoformat(),
        "annotations": [(x.onset_s, x.duration_s, x.label) for x in recording.annotations],
        "channels": [
            {
                "label": x.label,
                "role": x.role,
                "unit": x.unit,
                "rate_hz": x.rate_hz,
                "sample_count": len(x.samples),
                "segments": [astuple(y) for y in x.segments],
            }
            for x in recording.channels
        ],
    }
    text = json.dumps(header, default=lambda number: number.item()).encode()
    with path.open("wb") as file:
        file.write(_PREAMBLE.pack(MAGIC, _VERSION, len(text)) + text)
        for channel in recording.channels:
            for _, values in pieces(channel.samples):
                file.write(storable(np.asarray(values)).astype(_SAMPLE).tobytes())


class _Stored:
    def __init__(self, source: "_Source", offset: int, count: int) -> None:
        self._source, self._offset, self._count = source, offset, count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: slice, /) -> NDArray[Any]:
        start, stop, step = index.indices(self._count)
        size = _SAMPLE.itemsize
        read = os.pread(
            self._source.descriptor, max(0, stop - start) * size, self._offset + start * size
        )
        return storable(np.frombuffer(read, _SAMPLE))[::step].astype(np.float64)


class _Source:
    def __init__(self, path: Path) -> None:
        self.descriptor = os.open(path, os.O_RDONLY)
        weakref.finalize(self, os.close, self.descriptor)


def read_derived(path: Path) -> Recording:
    source = _Source(path)
    try:
        _, version, length = _PREAMBLE.unpack(os.pread(source.descriptor, _PREAMBLE.size, 0))
        if version != _VERSION:
            raise InputError(
                f"The file has format version {version}; this release reads version {_VERSION}."
            )
        header = json.loads(
            os.pread(source.descriptor, min(length, _LARGEST_HEADER_BYTES), _PREAMBLE.size)
        )
        check_count(len(header["channels"]), limits.MAX_CHANNELS, "channels")
        channels, offset = [], _PREAMBLE.size + length
        for each in header["channels"]:
            channels.append(_channel(each, _Stored(source, offset, int(each["sample_count"]))))
            offset += len(channels[-1].samples) * _SAMPLE.itemsize
        if offset != path.stat().st_size or not channels:
            raise InputError(f"The file should have {offset:,} bytes; it was cut short or altered.")
        start = (
            datetime.fromisoformat(header["start"]).replace(tzinfo=None)
            if header["start"]
            else None
        )
        notes = tuple(
            Annotation(float(x), abs(float(y)), str(z)) for x, y, z in header["annotations"]
        )
    except InputError:
        raise
    except (struct.error, ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise InputError("The file's header is damaged.") from error
    return Recording(tuple(channels), start, notes, FORMAT)


def _channel(stated: dict[str, Any], samples: _Stored) -> Channel:
    label, rate_hz = str(stated["label"]), float(stated["rate_hz"])
    check_rate(rate_hz, label[:40])
    check_count(len(stated["segments"]), limits.MAX_GAPS + 1, "gaps")
    segments = tuple(Segment(float(x), int(y), int(z)) for x, y, z in stated["segments"])
    if not _are_in_order(segments, rate_hz, len(samples)):
        raise ValueError("The segments do not cover the samples in order.")
    return Channel(label, Role(stated["role"]), str(stated["unit"]), rate_hz, samples, segments)


def _are_in_order(segments: Sequence[Segment], rate_hz: float, count: int) -> bool:
    reached, reached_s = 0, 0.0
    for each in segments:
        is_later = (
            isfinite(each.onset_s)
            and each.onset_s >= max(0, reached_s - 1 / rate_hz) - TIME_TOLERANCE_S
        )
        if not (is_later and each.first_sample == reached and each.sample_count > 0):
            return False
        reached, reached_s = each.stop_sample, each.onset_s + each.sample_count / rate_hz
    return 0 < reached == count
