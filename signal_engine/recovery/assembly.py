"""Packets as a channel whose samples are recovered when they are read."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Channel, Delivery, Recording, Recovery, Segment, Stretch
from signal_engine.patterns.device import Device, Fate
from signal_engine.patterns.windows import WINDOW_S, device_channels
from signal_engine.recovery.recovering import Method, recover_packets

RecoverBatch = Callable[[range], NDArray[np.float32]]
"""From places among a channel's packets to their windows, a row each."""


class RecoveredSamples:
    """Whole batches are recovered, so a sample is the same however it was asked for."""

    def __init__(
        self, lengths: Sequence[int], recover: RecoverBatch, batch_windows: int, *, ends_lost: bool
    ) -> None:
        self._ends_lost = ends_lost
        firsts = range(0, len(lengths), batch_windows)
        self._batches = [range(x, min(x + batch_windows, len(lengths))) for x in firsts]
        self._lengths, self._recover = np.asarray(lengths), recover
        self._starts = np.cumsum([0, *lengths])[[*firsts, len(lengths)]]
        self._batch = lru_cache(maxsize=8)(self._recover_batch)

    def __len__(self) -> int:
        return int(self._starts[-1]) + self._ends_lost

    def __getitem__(self, index: slice, /) -> NDArray[np.float32]:
        start, stop, step = index.indices(len(self))
        first, last = np.searchsorted(self._starts, [start, max(start, stop - 1)], "right") - 1
        values = np.concatenate([self._batch(at) for at in range(first, last + 1)])
        return values[start - self._starts[first] : stop - self._starts[first] : step]

    def _recover_batch(self, at: int) -> NDArray[np.float32]:
        if at == len(self._batches):
            return np.full(1, np.nan, np.float32)
        windows = self._recover(batch := self._batches[at])
        return np.asarray(windows[np.arange(windows.shape[1]) < self._lengths[batch, None]])


def recovered_channel(
    like: Channel,
    windows: Sequence[tuple[int, int]],
    recover: RecoverBatch,
    duration_s: float,
    batch_windows: int,
) -> Channel:
    """`windows` are each one's number and length, in order. The rest of the time is a gap.

    If the end was not sent, a lost sample stands there, so that the recording keeps its length.
    """
    segments: list[Segment] = []
    count = 0
    for number, length in windows:
        segment = Segment(float(number * WINDOW_S), count, length)
        if segments and abs(like.span_of(segments[-1]).end_s - segment.onset_s) < 1e-4:
            last = segments.pop()
            segment = replace(last, sample_count=last.sample_count + length)
        segments.append(segment)
        count += length
    last_s = (round(duration_s * like.rate_hz) - 1) / like.rate_hz
    if ends_lost := not segments or like.span_of(segments[-1]).end_s < last_s + 1e-4:
        segments.append(Segment(last_s, count, 1))
    lengths = [length for _, length in windows]
    samples = RecoveredSamples(lengths, recover, batch_windows, ends_lost=ends_lost)
    return replace(like, samples=samples, segments=tuple(segments))


def round_trip(recording: Recording, device: Device) -> Recording:
    """What the host would have of it, in memory. Only what was not sent gets stretches."""
    channels = device_channels(recording)
    packets, unsent = [], []
    for output in device.run(channels):
        packets += output.packets
        places = np.argwhere(np.isin(output.fates, (Fate.GATED, Fate.PLAIN))).tolist()
        unsent += [
            Stretch(WINDOW_S * output.numbers[row], WINDOW_S, channel, Delivery.NOT_SENT)
            for channel, row in places
        ]

    def received(place: int) -> Channel:
        own = [each for each in packets if each.channel == place]
        return recovered_channel(
            replace(channels[place], rate_hz=device.rate_hz),
            [(each.number, each.length) for each in own],
            lambda batch: recover_packets(own[batch.start : batch.stop]),
            recording.duration_s,
            batch_windows=256,
        )

    recovery = Recovery(Method.PRIOR, device.profile.name, tuple(unsent))
    return Recording(tuple(map(received, range(len(channels)))), recording.start, recovery=recovery)
