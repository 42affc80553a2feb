"""A file of frames, which may be damaged, repeated and in any order."""

from array import array
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from mmap import mmap

import numpy as np

from device_bridge.formats.wire import messages
from device_bridge.formats.wire.description import Description
from device_bridge.formats.wire.drift import host_s_per_device_s
from device_bridge.formats.wire.frames import WIRE_VERSION, Frame, Kind, frame_at, placed_frames
from signal_engine.core.errors import InputError

SUFFIX = ".wire"


def is_capture(head: bytes) -> bool:
    """The start may be damaged, so any intact frame will do."""
    return next(placed_frames(head), None) is not None


class Capture:
    def __init__(self, data: bytes | mmap) -> None:
        self._data = data
        self.damaged_bytes = len(data)
        # Arrays, since a week has millions of frames.
        offsets, times_us, sequences, kinds = array("Q"), array("Q"), array("I"), array("B")
        boots, versions, descriptions = set(), set(), set()
        for at, frame in placed_frames(data):
            self.damaged_bytes -= frame.size_bytes
            versions.add(frame.version)
            if frame.version != WIRE_VERSION:
                continue
            if frame.kind == Kind.DESCRIPTION:
                descriptions.add(frame.body)
            if frame.is_numbered:
                boots.add(frame.boot)
                sequences.append(frame.sequence)
            offsets.append(at)
            times_us.append(frame.time_us)
            kinds.append(frame.kind)
        if versions and WIRE_VERSION not in versions:
            raise InputError(
                f"The file has wire protocol version {max(versions)}; "
                f"this release reads version {WIRE_VERSION}."
            )
        self.description = _the_description(descriptions, len(boots))
        self._offsets, self._times_us, self._kinds = map(np.asarray, (offsets, times_us, kinds))
        numbers = np.unique(sequences)
        self.lost_frames = int(numbers[-1] - numbers[0]) + 1 - len(numbers) if len(numbers) else 0

    def frames(self, kind: Kind) -> Iterator[Frame]:
        """In the order of the device's clock."""
        own = np.flatnonzero(self._kinds == kind)
        for at in self._offsets[own[np.argsort(self._times_us[own], kind="stable")]]:
            if frame := frame_at(self._data, int(at)):
                yield frame

    def device_span_s(self) -> tuple[float, float]:
        """The times of the device's first and last frames."""
        times_us = self._times_us[(self._kinds > Kind.DESCRIPTION) & (self._kinds < Kind.RECEIPT)]
        return (times_us.min() / 1e6, times_us.max() / 1e6) if len(times_us) else (0, 0)

    def host_s_per_device_s(self) -> float | None:
        pairs = ((each.time_s, messages.read_host_s(each)) for each in self.frames(Kind.CLOCK))
        return host_s_per_device_s([(x, y) for x, y in pairs if y is not None])

    def local_time(self, device_s: float) -> datetime | None:
        """By the last frame in the file that ties the device's clock to one on the wall."""
        for at in self._offsets[self._kinds == Kind.START][::-1]:
            frame = frame_at(self._data, int(at))
            if frame and (local := messages.read_local_time(frame)):
                with suppress(OverflowError):
                    return local + timedelta(seconds=round(device_s - frame.time_s, 3))
        return None


def _the_description(bodies: set[bytes], boot_count: int) -> Description:
    if not bodies:
        raise InputError(
            "No frame that describes the device is intact, so the rest cannot be read."
        )
    described = set(map(Description.read, bodies))
    if len(described) > 1 or boot_count > 1:
        raise InputError("The file holds several recordings joined together; keep them apart.")
    return described.pop()
