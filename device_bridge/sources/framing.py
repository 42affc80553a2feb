"""Frames for a source that gives samples with timestamps, and knows nothing of the protocol."""

import secrets
from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.timing.counter import Counting
from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.frames import US_PER_S, Frame
from device_bridge.formats.wire.messages import Status
from device_bridge.formats.wire.samples import sample_frames

_LONGEST_GAP_S = 86_400  # beyond it, the source's clock was set


class Framer:
    """Samples are counted, not placed by their timestamps, which jitter.

    Stamps more than `pause_s` apart mean a loss. A board's own `counting` shows smaller ones.
    """

    def __init__(
        self,
        model: str,
        leads: Sequence[Lead],
        rate_hz: float,
        *,
        pause_s: float,
        counting: Counting | None = None,
        is_simulated: bool = False,
    ) -> None:
        self._group = Group(rate_hz, Encoding.F32, tuple(leads))
        self.description = Description(
            model[:80], (self._group,), roles_are_guessed=True, is_simulated=is_simulated
        )
        self._pause_s, self._counting = pause_s + 2 / rate_hz, counting
        self._boot, self._numbers = secrets.randbits(32), count()
        self._next_sample, self._reported_s = 0, -1
        self._last: tuple[float, float] | None = None

    def frames(
        self,
        values: NDArray[Any],
        stamps_s: NDArray[np.float64],
        counts: NDArray[np.float64] | None = None,
        battery: float | None = None,
    ) -> list[Frame]:
        """`values` has a row for each sample."""
        if not len(values):
            return []
        lost = self._lost_before(stamps_s, np.zeros(len(values)) if counts is None else counts)
        frames: list[Frame] = []
        for start, stop in pairwise(sorted({0, len(values), *np.flatnonzero(lost).tolist()})):
            self._next_sample += int(lost[start])
            frames += sample_frames(0, self._group, self._next_sample, values[start:stop])
            self._next_sample += stop - start
        if (second := int(self._next_sample / self._group.rate_hz)) > self._reported_s:
            self._reported_s = second
            frames = [
                self.description.frame(second * US_PER_S),
                *frames,
                Status(battery).frame(second),
            ]
        return [
            x._replace(boot=self._boot, sequence=next(self._numbers) if x.is_numbered else 0)
            for x in frames
        ]

    def _lost_before(
        self, stamps_s: NDArray[np.float64], counts: NDArray[np.float64]
    ) -> NDArray[Any]:
        last_s, last_count = self._last or (stamps_s[0], np.nan)
        self._last = (stamps_s[-1], counts[-1])
        pauses_s = np.nan_to_num(np.diff(stamps_s, prepend=last_s))
        is_pause = (pauses_s > self._pause_s) & (pauses_s < _LONGEST_GAP_S)
        by_stamps = np.where(is_pause, np.rint(pauses_s * self._group.rate_hz) - 1, 0)
        if self._counting is None:
            return by_stamps
        by_counter, cycle = (
            self._counting.lost(np.r_[last_count, counts]),
            self._counting.cycle_samples,
        )
        return np.asarray(
            by_counter + cycle * np.maximum(np.rint((by_stamps - by_counter) / cycle), 0)
        )
