"""Puts a stream's samples on the recording's time axis, by its timestamps."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Self

from device_bridge.formats.checks import check_rate
from device_bridge.formats.timing.clock import (
    Stretch,
    clock_of,
    fit_stretches,
    mean_rate_hz,
)
from device_bridge.formats.xdf.clocks import recorder_times_s
from device_bridge.formats.xdf.stream import Stream
from device_bridge.tables import Notes
from device_bridge.tables.messages import quoted
from signal_engine.core.recording import Segment

# The declared rate is kept if no sample would be further than this from its timestamp.
_HARMLESS_DRIFT_S = 0.02


@dataclass(frozen=True)
class Placement:
    """`segments` are on the recorder's clock, and `stretches` are the timestamps' own lines."""

    rate_hz: float
    stretches: list[Stretch]
    segments: tuple[Segment, ...]

    @classmethod
    def of(cls, stream: Stream, notes: Notes) -> Self:
        times_s, name = recorder_times_s(stream), quoted(stream.name)
        nominal_s = 1 / max(stream.nominal_rate_hz, 1e-9)
        clock = clock_of(times_s) if len(times_s) > 3 else None
        if clock is None:
            first_s = float(times_s[:1][0])
            stretches, breaks = [Stretch(0, len(times_s), first_s, nominal_s)], {}
        else:
            breaks = clock.breaks()
            stretches = fit_stretches(clock, list(breaks))
        if backward := sum(lost_s < 0 for lost_s in breaks.values()):
            notes.add(
                f"The clock of stream {name} steps back {backward:,} time(s). Its samples are "
                "kept in order and split there, so their later times are uncertain."
            )
        rate_hz = _rate_hz(stream, stretches, notes)
        return cls(rate_hz, stretches, _segments(stretches, rate_hz))

    @cached_property
    def _firsts_s(self) -> list[float]:
        return list(accumulate((each.first_s for each in self.stretches), max))

    def beside_its_sample_s(self, time_s: float) -> float:
        """One rate cannot fit every stretch exactly, so a marker moves with its sample."""
        index = bisect_right(self._firsts_s, time_s) - 1
        stretch, segment = self.stretches[index], self.segments[index]
        position = (time_s - stretch.first_s) / stretch.period_s
        if index < 0 or position > stretch.sample_count:
            return time_s
        return segment.onset_s + position / self.rate_hz


def _rate_hz(stream: Stream, stretches: list[Stretch], notes: Notes) -> float:
    nominal_hz, measured_hz = stream.nominal_rate_hz, mean_rate_hz(stretches)
    longest = max(each.sample_count for each in stretches)
    if longest * abs(1 / measured_hz - 1 / nominal_hz) <= _HARMLESS_DRIFT_S:
        return nominal_hz
    rate_hz = float(f"{measured_hz:.8g}")
    check_rate(rate_hz, f"stream {quoted(stream.name)}")
    notes.add(
        f"Stream {quoted(stream.name)} declares {nominal_hz:g} Hz, but its timestamps give "
        f"{rate_hz:.6g} Hz, which is used so that markers stay with their samples."
    )
    return rate_hz


def _segments(stretches: list[Stretch], rate_hz: float) -> tuple[Segment, ...]:
    segments = []
    earliest_s = stretches[0].first_s
    for stretch in stretches:
        onset_s = max(stretch.first_s, earliest_s)
        segments.append(Segment(onset_s, stretch.first_sample, stretch.sample_count))
        earliest_s = onset_s + (stretch.sample_count + 1) / rate_hz
    return tuple(segments)
