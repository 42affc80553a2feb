"""The last minutes of a live stream, on the device's own time axis."""

from collections.abc import Iterable
from math import ceil

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.wire.description import Description
from device_bridge.formats.wire.frames import Frame, Kind
from device_bridge.formats.wire.messages import Status
from device_bridge.formats.wire.samples import end_s_of, place_of, values_of
from device_bridge.formats.wire.to_pros import packet_in
from signal_engine.core.recording import Channel, Recording, Segment, Span
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.recovery.packets import Packet
from signal_engine.recovery.recovering import Method, recover_packets

_MOST_VALUES = 2 * 10**7
_LEAST_KEPT_S = 15


class Recent:
    """Frames may come in any order. `until_s` is the latest time that any has reached, and
    `signal_until_s` the latest that the fastest signal has."""

    def __init__(self, description: Description, keep_s: float) -> None:
        self.description = description
        values_per_s = sum(each.rate_hz * len(each.channels) for each in description.groups)
        self.keep_s = min(keep_s, max(_MOST_VALUES / values_per_s, _LEAST_KEPT_S))
        self.until_s = self.signal_until_s = 0.0
        self.packets: dict[tuple[int, int], Packet] = {}
        self.statuses: dict[float, Status] = {}
        self._fastest = int(np.argmax([each.rate_hz for each in description.groups]))
        self._blocks: list[dict[int, NDArray[np.float32]]] = [{} for _ in description.groups]

    def add(self, frames: Iterable[Frame]) -> float:
        """Returns the earliest time that they brought samples for."""
        earliest_s, pruned_at = float("inf"), self.until_s // 10
        for frame in (each for each in frames if each.is_numbered):
            end_s = end_s_of(frame, self.description)
            self.until_s = max(self.until_s, end_s)
            if place := place_of(frame, self.description):
                group = self.description.groups[place.group]
                self._blocks[place.group][place.first] = values_of(frame, group)
                earliest_s = min(earliest_s, frame.time_s)
                if place.group == self._fastest:
                    self.signal_until_s = max(self.signal_until_s, end_s)
            elif frame.kind == Kind.STATUS and (status := Status.read(frame)):
                self.statuses[frame.time_s] = status
            elif frame.kind == Kind.PROS and self.description.is_compressed:
                self.signal_until_s = max(self.signal_until_s, end_s)
                self._add_packet(packet_in(frame))
        if self.until_s // 10 != pruned_at:
            self._prune()
        return earliest_s

    @property
    def status(self) -> Status:
        return self.statuses[max(self.statuses)] if self.statuses else Status()

    def read(self, window: Span) -> Recording:
        """With `window` as its whole time axis, and NaN wherever no sample has come."""
        channels = []
        for number, group in enumerate(self.description.groups):
            first, stop = (ceil(x * group.rate_hz - 1e-6) for x in (window.onset_s, window.end_s))
            values = np.full((len(group.channels), stop - first), np.nan)
            for start, block in self._blocks[number].items():
                if start < stop and start + len(block) > first:
                    own = block[max(0, first - start) : stop - start].T
                    values[:, max(0, start - first) :][:, : own.shape[1]] = own
            self._recover_into(values, first)
            segments = (Segment(max(0, first / group.rate_hz - window.onset_s), 0, stop - first),)
            channels += [
                Channel(x.label, x.role, x.unit, group.rate_hz, samples, segments)
                for x, samples in zip(group.channels, values, strict=True)
            ]
        return Recording(tuple(channels))

    def _add_packet(self, packet: Packet | None) -> None:
        group = self.description.groups[0]
        fits = packet and packet.measured.matrix.samples == WINDOW_S * group.rate_hz
        if packet and fits and packet.channel < len(group.channels):
            self.packets[packet.number, packet.channel] = packet

    def _recover_into(self, values: NDArray[np.float64], first: int) -> None:
        for packet in self.packets.values():
            start = packet.number * packet.measured.matrix.samples - first
            if -packet.length < start < values.shape[1]:
                (window,) = recover_packets([packet], Method.PRIOR, {})
                own = window[max(0, -start) : min(packet.length, values.shape[1] - start)]
                values[packet.channel, max(0, start) :][: len(own)] = own

    def _prune(self) -> None:
        from_s = self.until_s - self.keep_s
        self._blocks = [
            {at: x for at, x in blocks.items() if at + len(x) > from_s * group.rate_hz}
            for blocks, group in zip(self._blocks, self.description.groups, strict=True)
        ]
        self.packets = {key: x for key, x in self.packets.items() if key[0] * WINDOW_S > from_s}
        self.statuses = {at_s: x for at_s, x in self.statuses.items() if at_s > from_s}
