"""Channels at their native rates, on one time axis with explicit gaps."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from math import ceil, isfinite
from operator import attrgetter
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from signal_engine.core.errors import InputError

# Times closer than this are the same instant; it absorbs rounding in sample counts over rates.
TIME_TOLERANCE_S = 1e-6


class Role(StrEnum):
    """What a channel measures. Analyses choose their input by role, never by label."""

    EEG = "eeg"
    EOG = "eog"
    EMG = "emg"
    MIXED = "mixed"
    ECG = "ecg"
    EDA = "eda"
    PPG = "ppg"
    PRESSURE = "pressure"
    ACCELERATION = "acceleration"
    IMPEDANCE = "impedance"
    OTHER = "other"

    @property
    def label(self) -> str:
        if self is Role.MIXED:
            return "Mixed biopotential"
        return self.name if len(self.name) == 3 else self.name.capitalize()


class Samples(Protocol):
    """A one-dimensional array, or anything that reads a slice of one on demand."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: slice, /) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Span:
    """A stretch of time, in seconds from the start of the recording."""

    onset_s: float
    duration_s: float

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    def overlap_s(self, other: "Span") -> float:
        return max(0.0, min(self.end_s, other.end_s) - max(self.onset_s, other.onset_s))


@dataclass(frozen=True)
class Annotation(Span):
    """A note stored in the file. No analysis may read it."""

    label: str
    confidence: float | None = None
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Segment:
    """An unbroken run of a channel's samples, and when its first one was taken."""

    onset_s: float
    first_sample: int
    sample_count: int

    @property
    def stop_sample(self) -> int:
        return self.first_sample + self.sample_count


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal. `samples` holds the segments back to back, in time order and in `unit`.

    NaN is a lost sample.
    """

    label: str
    role: Role
    unit: str
    rate_hz: float
    samples: Samples
    segments: tuple[Segment, ...]

    @classmethod
    def from_array(
        cls, values: ArrayLike, *, rate_hz: float, label: str, role: Role, unit: str = ""
    ) -> Self:
        """Make a channel without gaps that starts at 0 s."""
        samples = np.asarray(values, dtype=np.float64)
        if samples.ndim != 1:
            raise InputError(f"Channel {label} must be one-dimensional, not {samples.shape}.")
        if not (isfinite(rate_hz) and rate_hz > 0):
            raise InputError(f"Channel {label} needs a positive sampling rate, not {rate_hz}.")
        return cls(label, role, unit, rate_hz, samples, (Segment(0.0, 0, len(samples)),))

    def span_of(self, segment: Segment) -> Span:
        return Span(segment.onset_s, segment.sample_count / self.rate_hz)

    def segments_in(self, window: Span) -> Iterator[Segment]:
        """Yield the part of each segment whose samples were taken inside `window`."""
        onset_of = attrgetter("onset_s")
        earliest = max(bisect_right(self.segments, window.onset_s, key=onset_of) - 1, 0)
        for segment in self.segments[
            earliest : bisect_right(self.segments, window.end_s, key=onset_of)
        ]:
            first, stop = (
                ceil((time_s - segment.onset_s - TIME_TOLERANCE_S) * self.rate_hz)
                for time_s in (window.onset_s, window.end_s)
            )
            first, stop = max(first, 0), min(stop, segment.sample_count)
            if stop > first:
                onset_s = segment.onset_s + first / self.rate_hz
                yield Segment(onset_s, segment.first_sample + first, stop - first)

    def read(self, segment: Segment) -> NDArray[np.float64]:
        return np.asarray(self.samples[segment.first_sample : segment.stop_sample], np.float64)


class Delivery(StrEnum):
    """What the host has of a stretch of compressed signal."""

    RECOVERED = "recovered"
    NOT_SENT = "not sent"
    NO_SIGNAL = "no signal"
    LOST = "lost"  # it was sent
    UNKNOWN = "unaccounted for"  # what would have said whether it was sent is lost


@dataclass(frozen=True)
class Stretch(Span):
    """Of the channel at place `channel`. Only a recovered one has a factor, and maybe a pattern."""

    channel: int
    delivery: Delivery
    factor: float = 0
    pattern: str = ""


@dataclass(frozen=True)
class Recovery:
    """How a recording came out of a `.pros` file. `stretches` cover all of every channel."""

    method: str
    profile: str
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True, eq=False)
class Recording:
    """`start` is the device's local clock, without a zone; `warnings` are the reader's repairs.

    A scoring file gives a recording without channels. `stages` are its sleep stages, labelled W,
    N1, N2, N3, R or unscored, and `scored_duration_s` is the length it says it covers.
    """

    channels: tuple[Channel, ...]
    start: datetime | None = None
    annotations: tuple[Annotation, ...] = ()
    format: str = ""
    warnings: tuple[str, ...] = ()
    stages: tuple[Annotation, ...] = ()
    scored_duration_s: float | None = None
    recovery: Recovery | None = None

    @property
    def duration_s(self) -> float:
        """From the start to the last sample, gaps included."""
        return max((span.end_s for span in self._recorded_spans()), default=0.0)

    @property
    def gaps(self) -> tuple[Span, ...]:
        """The stretches in which no channel has samples."""
        gaps = []
        reached_s = 0.0
        for span in sorted(self._recorded_spans(), key=lambda span: span.onset_s):
            if span.onset_s > reached_s + TIME_TOLERANCE_S:
                gaps.append(Span(reached_s, span.onset_s - reached_s))
            reached_s = max(reached_s, span.end_s)
        return tuple(gaps)

    def channels_of(self, *roles: Role) -> list[Channel]:
        """The channels that have one of `roles`."""
        return [each for each in self.channels if each.role in roles]

    def with_roles(self, roles: Iterable[Role]) -> Self:
        """Return a copy with one new role for each channel, in order."""
        pairs = zip(self.channels, roles, strict=True)
        return replace(self, channels=tuple(replace(each, role=role) for each, role in pairs))

    def keeping(self, places: Sequence[int]) -> Self:
        """Return a copy with only the channels at `places`."""
        if recovery := self.recovery:
            own = (each for each in recovery.stretches if each.channel in places)
            stretches = tuple(replace(each, channel=places.index(each.channel)) for each in own)
            recovery = replace(recovery, stretches=stretches)
        return replace(self, channels=tuple(self.channels[x] for x in places), recovery=recovery)

    def _recorded_spans(self) -> set[Span]:
        return {each.span_of(segment) for each in self.channels for segment in each.segments}
