"""One channel's movements, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.faults import Fault
from signal_engine.core.recording import Channel, Span
from signal_engine.core.results import Event, Progress, ignore_progress
from signal_engine.eyes.cancelling import cancelled
from signal_engine.eyes.edges import RATE_HZ, Eog, Signal
from signal_engine.eyes.heartbeat import without_heartbeat
from signal_engine.eyes.movements import Movement, find_movements
from signal_engine.eyes.published import peak_pairs
from signal_engine.eyes.slow import slow_movements
from signal_engine.resampling import Block, blocks, read_evenly

LOWEST_RATE_HZ = 40

_MARGIN_S = 12


@dataclass(frozen=True, eq=False)
class Source:
    """`faults` are by second."""

    channel: Channel
    faults: NDArray[np.uint8]
    parallel: Channel | None = None

    def __post_init__(self) -> None:
        if self.channel.rate_hz < LOWEST_RATE_HZ:
            raise InputError(
                f"{self.channel.label} is at {self.channel.rate_hz:g} Hz; eye events need "
                f"{LOWEST_RATE_HZ} Hz."
            )

    @property
    def is_scorable(self) -> NDArray[np.bool_]:
        return np.asarray(self.faults == Fault.NONE)

    def movements(
        self, network: Any, progress: Progress = ignore_progress
    ) -> tuple[list[Movement], list[Span]]:
        """The fast ones, and the slow."""
        fast: list[Movement] = []
        slow: list[Span] = []
        for block, values, is_known in self._blocks(progress):
            eog, onset_s = Eog.of(without_heartbeat(values), is_known), block.window.onset_s
            own = find_movements(eog, network, onset_s)
            fast += [each for each in own if self._counts(each, block)]
            slow += [
                each for each in slow_movements(eog, own, onset_s) if self._counts(each, block)
            ]
        return fast, slow

    def published_events(
        self, right_sign: int, progress: Progress = ignore_progress
    ) -> list[Event]:
        found: list[Event] = []
        for block, values, is_known in self._blocks(progress):
            first, last = np.flatnonzero(is_known)[[0, -1]]
            onset_s = block.window.onset_s + first / RATE_HZ
            own = peak_pairs(values[first : last + 1], onset_s, right_sign, self.channel.label)
            found += [each for each in own if self._counts(each, block)]
        return sorted(found, key=lambda each: each.onset_s)

    def _blocks(self, progress: Progress) -> Iterator[tuple[Block, Signal, NDArray[np.bool_]]]:
        for block in blocks(len(self.faults), _MARGIN_S):
            progress(block.seconds.start / len(self.faults))
            values, is_known = read_evenly(self.channel, block.window, RATE_HZ)
            if self.parallel:
                values = cancelled(values, read_evenly(self.parallel, block.window, RATE_HZ)[0])
            seconds = int(block.window.onset_s) + np.arange(len(values)) // RATE_HZ
            is_known &= self.faults[seconds.clip(0, len(self.faults) - 1)] == Fault.NONE
            if is_known.any():
                yield block, values, is_known

    def _counts(self, span: Span, block: Block) -> bool:
        own = self.faults[int(span.onset_s) : int(span.end_s) + 1]
        return block.seconds.start <= span.onset_s < block.seconds.stop and not own.any()
