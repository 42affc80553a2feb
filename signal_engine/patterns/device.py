"""What a PROS device does with each window: gate it, recognise it, tell subscribers, compress it.

This is the reference for firmware. It recognises a block of windows at once, and then decides on
them one by one as a device would, ignoring what it found in those that the gate drops.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from signal_engine.core.recording import Channel, Recording
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.patterns.amplitude import recogniser_gain
from signal_engine.patterns.gate import EnergyGate
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.profiles import DEFAULT_PROFILE, LARGEST_FACTOR, Profile
from signal_engine.patterns.recogniser import Recogniser, recognise, shipped_recogniser
from signal_engine.patterns.windows import (
    DEVICE_RATE_HZ,
    WINDOW_S,
    Windows,
    read_windows,
    window_blocks,
    window_count,
)
from signal_engine.recovery.matrices import matrix_for
from signal_engine.recovery.packets import Packet, measure, resized

RATES_HZ = range(50, 1001)


class Fate(IntEnum):
    """What became of a window. A `.pros` file stores these numbers."""

    NO_SIGNAL = 0
    GATED = 1
    PLAIN = 2
    SENT = 3


@dataclass(frozen=True)
class Sighting:
    pattern: Pattern
    channel: int
    onset_s: float
    confidence: float


@dataclass(frozen=True, eq=False)
class Output:
    """From one block of time. `fates` has a row for each channel; `packets` are in time order."""

    numbers: range
    fates: NDArray[np.uint8]
    packets: list[Packet]
    windows: list[Windows]


class Device:
    """With `factor_for_all` every window is sent, at that factor, whatever it shows.

    `recognisers` take the place of the shipped ones for their patterns.
    """

    def __init__(
        self,
        profile: Profile = DEFAULT_PROFILE,
        *,
        rate_hz: int = DEVICE_RATE_HZ,
        factor_for_all: float | None = None,
        recognisers: Sequence[Recogniser] = (),
    ) -> None:
        if rate_hz not in RATES_HZ:
            raise InputError(
                f"The rate must be a whole number from {RATES_HZ[0]} to {RATES_HZ[-1]} Hz, "
                f"not {rate_hz:g}."
            )
        if factor_for_all is not None:
            check_range("The factor", factor_for_all, 1, LARGEST_FACTOR)
        self.profile, self.rate_hz, self.factor_for_all = profile, int(rate_hz), factor_for_all
        self._rules, own = profile.rules_in_turn, {each.pattern: each for each in recognisers}
        self._recognisers = {
            each.pattern: own.get(each.pattern) or shipped_recogniser(each.pattern)
            for each in self._rules
        }
        self._subscribers: dict[Pattern, list[Callable[[Sighting], object]]] = defaultdict(list)
        self._gates: Mapping[int, EnergyGate] = {}

    def subscribe(self, pattern: Pattern, subscriber: Callable[[Sighting], object]) -> None:
        """It is called for each window that shows `pattern`, even if another has priority."""
        if pattern not in self._recognisers:
            raise InputError(f"The profile “{self.profile.name}” does not look for {pattern}.")
        self._subscribers[pattern].append(subscriber)

    def run(
        self, channels: Sequence[Channel], progress: Progress = ignore_progress
    ) -> Iterator[Output]:
        """Subscribers are called in time order, as the outputs are drawn."""
        count = window_count(Recording(tuple(channels)).duration_s)
        gains = [recogniser_gain(each) for each in channels]
        factors = (self.profile.gate_background, self.profile.gate_pattern)
        self._gates = defaultdict(lambda: EnergyGate(*factors))
        for numbers in window_blocks(count):
            yield self._process([read_windows(x, numbers, self.rate_hz) for x in channels], gains)
            progress(numbers.stop / count)

    def _process(self, blocks: list[Windows], gains: Sequence[float]) -> Output:
        numbers = range(blocks[0].first, blocks[0].first + len(blocks[0].samples))
        fates, packets = np.zeros((len(blocks), len(numbers)), np.uint8), []
        scores = [self._score(*each) for each in zip(blocks, gains, strict=True)]
        is_usable = [each.is_usable for each in blocks]
        for row, number in enumerate(numbers):
            for channel, block in enumerate(blocks):
                fate, seen = self._screen(channel, number, *scores[channel][row])
                if not (seen or is_usable[channel][row]):
                    fate = Fate.NO_SIGNAL  # so that nobody takes it for plain background
                if seen or (self.factor_for_all and block.lengths[row]):
                    fate = Fate.SENT
                    packets.append(self._compress(block, channel, row, seen))
                fates[channel, row] = fate
        return Output(numbers, fates, packets, blocks)

    def _score(self, block: Windows, gain: float) -> list[tuple[float, list[float]]]:
        """Each window's energy, which is 0 without signal, and its probability for each rule."""
        windows_uv: NDArray[np.floating] = gain * block.samples
        if self.rate_hz != DEVICE_RATE_HZ:
            windows_uv = resized(windows_uv, WINDOW_S * DEVICE_RATE_HZ)
        energies = np.where(block.has_signal, windows_uv.var(axis=1), 0)
        probabilities = recognise(self._recognisers, windows_uv)
        return list(zip(energies.tolist(), probabilities.tolist(), strict=True))

    def _screen(
        self, channel: int, number: int, energy: float, probabilities: list[float]
    ) -> tuple[Fate, list[Sighting]]:
        if not energy:
            return Fate.NO_SIGNAL, []
        gate = self._gates[channel]
        passes = gate.passes(energy)
        seen = [
            Sighting(rule.pattern, channel, float(number * WINDOW_S), probability)
            for rule, probability in zip(self._rules, probabilities, strict=True)
            if passes and probability >= rule.threshold
        ]
        gate.note(energy, has_pattern=bool(seen))
        for sighting in seen:
            for subscriber in self._subscribers[sighting.pattern]:
                subscriber(sighting)
        return Fate.PLAIN if passes else Fate.GATED, seen

    def _compress(self, block: Windows, channel: int, row: int, seen: list[Sighting]) -> Packet:
        pattern, confidence = (seen[0].pattern, seen[0].confidence) if seen else (None, 0.0)
        factor = self.factor_for_all or next(x.factor for x in self._rules if x.pattern is pattern)
        matrix = matrix_for(self.profile.codec, block.samples.shape[1], factor)
        measured, length = measure(block.samples[row], matrix), int(block.lengths[row])
        return Packet(channel, block.first + row, length, pattern, confidence, measured)
