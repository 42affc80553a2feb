"""The frames that a device would send, in the order in which it would send them."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.frames import US_PER_S, Frame, Kind
from device_bridge.formats.wire.messages import Status, note_frame
from device_bridge.formats.wire.samples import end_s_of, sample_frames
from signal_engine.core.recording import Channel, Recording

DESCRIBE_EVERY_S = 2

_PIECE_SAMPLES = 2**12


@dataclass(frozen=True, eq=False)
class Transmission:
    """Each of `parts` gives frames in time order, without numbers."""

    description: Description
    parts: Sequence[Callable[[], Iterable[Frame]]]
    status_at: Callable[[int], Status] = lambda _: Status()

    def frames(self, boot: int) -> Iterator[Frame]:
        """With a status each second, the description again and again, and an end."""
        numbers, second, due_s = count(), 0, 0.0
        # Slow groups come last in a description, and go first: a second's last frame completes it.
        parts = [each() for each in reversed(self.parts)]
        for frame in heapq.merge(*parts, key=self.due_s):
            while second <= (due_s := self.due_s(frame)):
                if not second % DESCRIBE_EVERY_S:
                    yield self.description.frame(second * US_PER_S, boot)
                yield (
                    self.status_at(second).frame(second)._replace(sequence=next(numbers), boot=boot)
                )
                second += 1
            yield frame._replace(sequence=next(numbers), boot=boot)
        yield Frame(Kind.END, b"", round(due_s * US_PER_S), next(numbers), boot)

    def due_s(self, frame: Frame) -> float:
        return end_s_of(frame, self.description)


def transmission_of(recording: Recording, model: str) -> Transmission:
    """Any recording, unrounded. Channels with the same timing form a group."""
    by_timing = defaultdict(list)
    for channel in recording.channels:
        by_timing[channel.rate_hz, channel.segments].append(channel)
    groups = tuple(
        Group(rate_hz, Encoding.F32, tuple(Lead(x.label, x.role, x.unit) for x in channels))
        for (rate_hz, _), channels in by_timing.items()
    )

    def part(number: int, channels: list[Channel]) -> Callable[[], Iterator[Frame]]:
        return lambda: _frames_of(number, groups[number], channels)

    notes = sorted(recording.annotations, key=lambda each: each.onset_s)
    inside = [each for each in notes if each.onset_s <= recording.duration_s]
    return Transmission(
        Description(model, groups, roles_are_guessed=True),
        [*(part(*each) for each in enumerate(by_timing.values())), lambda: map(note_frame, inside)],
    )


def _frames_of(number: int, group: Group, channels: Sequence[Channel]) -> Iterator[Frame]:
    reached = 0
    for segment in channels[0].segments:
        # Rounding a segment's onset to a whole sample must not push it into the one before.
        first = max(round(segment.onset_s * group.rate_hz), reached)
        reached = first + segment.sample_count
        for start in range(segment.first_sample, segment.stop_sample, _PIECE_SAMPLES):
            piece = slice(start, min(start + _PIECE_SAMPLES, segment.stop_sample))
            values = np.column_stack([each.samples[piece] for each in channels])
            yield from sample_frames(number, group, first + start - segment.first_sample, values)
