"""A file of frames as a recording: losses become gaps, and gains and drift are undone."""

from collections.abc import Iterator
from dataclasses import replace
from mmap import ACCESS_READ, mmap
from pathlib import Path

import numpy as np

from device_bridge import limits
from device_bridge.formats.checks import check_count
from device_bridge.formats.spill import Spill
from device_bridge.formats.wire.capture import Capture
from device_bridge.formats.wire.description import Group
from device_bridge.formats.wire.frames import Kind
from device_bridge.formats.wire.messages import read_note
from device_bridge.formats.wire.samples import Place, place_of, values_of
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Segment

FORMAT = "Auricle wire"
# Less than this over a whole recording is not worth a rate that is no longer round.
LEAST_CORRECTED_S = 0.1
SIMULATED = "The device says that this signal is simulated."


class NoSamplesError(InputError):
    """The device said how it was, and nothing more."""


class _Collected:
    """One group's samples. Frames come in time order, and the first to cover a sample stands."""

    def __init__(self, group: Group) -> None:
        self.group, self.spill = group, Spill(len(group.channels), np.float32)
        self.runs: list[list[int]] = []

    def add(self, place: Place, values: np.ndarray) -> None:
        reached = self.runs[-1][1] if self.runs else -1
        if place.stop <= reached:
            return
        if place.first > reached:
            self.runs.append([place.first, place.stop])
            check_count(len(self.runs), limits.MAX_GAPS + 1, "gaps")
        self.spill.append(values[max(0, reached - place.first) :])
        self.runs[-1][1] = place.stop

    def channels(self, origin_s: float, scale: float) -> Iterator[Channel]:
        rate_hz, segments, count = self.group.rate_hz, [], 0
        for first, stop in self.runs:
            segments.append(Segment((first / rate_hz - origin_s) * scale, count, stop - first))
            count += stop - first
        for at, lead in enumerate(self.group.channels if segments else ()):
            samples = self.spill.column(at)
            yield Channel(
                lead.label, lead.role, lead.unit, rate_hz / scale, samples, tuple(segments)
            )


def open_capture(path: Path) -> Capture:
    with path.open("rb") as file:
        return Capture(mmap(file.fileno(), 0, access=ACCESS_READ))


def read_capture(capture: Capture) -> Recording:
    description, invalid_count = capture.description, 0
    groups = [_Collected(each) for each in description.groups]
    for frame in capture.frames(Kind.SAMPLES):
        if place := place_of(frame, description):
            groups[place.group].add(place, values_of(frame, description.groups[place.group]))
        else:
            invalid_count += 1
    if not (filled := [each for each in groups if each.runs]):
        raise NoSamplesError("The device described itself, but no frame of samples is intact.")
    origin_s = min(each.runs[0][0] / each.group.rate_hz for each in filled)
    length_s = max(each.runs[-1][1] / each.group.rate_hz for each in filled) - origin_s
    measured = capture.host_s_per_device_s()
    scale = measured if measured and abs(measured - 1) * length_s >= LEAST_CORRECTED_S else 1
    notes = filter(None, (read_note(each, origin_s) for each in capture.frames(Kind.NOTE)))
    warnings = [*capture_warnings(capture, length_s, is_corrected=scale != 1)]
    if invalid_count:
        warnings.append(f"{invalid_count:,} frame(s) do not fit the device's description.")
    if silent := [x.label for each in groups if not each.runs for x in each.group.channels]:
        warnings.append(f"No samples came from {', '.join(silent)}.")
    return Recording(
        channels=tuple(x for each in groups for x in each.channels(origin_s, scale)),
        start=capture.local_time(origin_s),
        annotations=tuple(replace(each, onset_s=each.onset_s * scale) for each in notes),
        format=FORMAT,
        warnings=tuple(warnings),
    )


def capture_warnings(capture: Capture, length_s: float, *, is_corrected: bool) -> Iterator[str]:
    if capture.description.is_simulated:
        yield SIMULATED
    if capture.damaged_bytes:
        yield (
            f"{capture.damaged_bytes:,} bytes are damaged or cut short. Every intact frame is kept."
        )
    if capture.lost_frames:
        yield f"{capture.lost_frames:,} frame(s) never arrived. Their samples are left as gaps."
    if (scale := capture.host_s_per_device_s()) and abs(scale - 1) * length_s >= 0.005:
        yield (
            f"The device's clock ran {abs(1 / scale - 1) * 1e6:,.0f} ppm "
            f"{'slow' if scale > 1 else 'fast'} against the host's, which comes to "
            f"{abs(scale - 1) * length_s:.2f} s. "
            + ("Times and rates are corrected." if is_corrected else "It is not corrected.")
        )
