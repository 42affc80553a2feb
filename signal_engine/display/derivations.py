"""A row of a montage: one channel against its references, on an even grid of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.recording import TIME_TOLERANCE_S, Channel, Span
from signal_engine.display.filters import Band, display_filter


@dataclass(frozen=True)
class Derivation:
    """The channel at `position`, less the mean of those at `references`."""

    position: int
    references: tuple[int, ...] = ()
    band: Band = Band()  # noqa: RUF009 - it is frozen


def steps_in(window: Span, rate_hz: float) -> range:
    """The steps of 1 / `rate_hz` from the recording's start that reach over all of `window`."""
    return range(
        floor((window.onset_s + TIME_TOLERANCE_S) * rate_hz),
        ceil((window.end_s - TIME_TOLERANCE_S) * rate_hz) + 1,
    )


class Deriver:
    """Reads derivations, each channel only once. `scales` bring the channels to common units."""

    def __init__(self, channels: Sequence[Channel], scales: Sequence[float]) -> None:
        self.channels, self.scales = channels, scales
        self._means: dict[tuple[tuple[int, ...], range], NDArray[np.float64]] = {}

    def rate_hz(self, derivation: Derivation) -> float:
        channel = self.channels[derivation.position]
        for reference in (self.channels[position] for position in derivation.references):
            if reference.rate_hz != channel.rate_hz:
                raise InputError(
                    f"{channel.label} ({channel.rate_hz:g} Hz) cannot be set against "
                    f"{reference.label} ({reference.rate_hz:g} Hz): their rates differ."
                )
        return channel.rate_hz

    def sample_count(self, derivations: Sequence[Derivation], window: Span) -> int:
        """How many samples reading all of these would go through."""
        count = 0
        references: set[tuple[int, ...]] = set()
        for each in derivations:
            rate_hz = self.rate_hz(each)
            length = window.duration_s * rate_hz + 2 * self._margin(each)
            count += int(length) * (1 + (each.references not in references) * len(each.references))
            references.add(each.references)
        return count

    def read(self, derivation: Derivation, steps: range) -> NDArray[np.float64]:
        """Filtered, with NaN where nothing was recorded."""
        margin = self._margin(derivation)
        values = self.read_unfiltered(derivation, range(steps.start - margin, steps.stop + margin))
        filtered = display_filter(derivation.band, self.rate_hz(derivation)).apply(values)
        return filtered[margin : margin + len(steps)]

    def read_unfiltered(self, derivation: Derivation, steps: range) -> NDArray[np.float64]:
        values = self._on_grid(derivation.position, steps)
        if references := derivation.references:
            if (references, steps) not in self._means:
                total = sum((self._on_grid(each, steps) for each in references), np.zeros(1))
                self._means[references, steps] = total / len(references)
            values -= self._means[references, steps]
        return values

    def _margin(self, derivation: Derivation) -> int:
        return display_filter(derivation.band, self.rate_hz(derivation)).settle_count

    def _on_grid(self, position: int, steps: range) -> NDArray[np.float64]:
        """A segment that starts between steps moves to the nearest: by half a sample at most."""
        channel = self.channels[position]
        values = np.full(len(steps), np.nan)
        around = Span((steps.start - 1) / channel.rate_hz, (len(steps) + 2) / channel.rate_hz)
        for part in channel.segments_in(around):
            at = floor(part.onset_s * channel.rate_hz + 0.5 + 1e-4) - steps.start
            first, stop = max(at, 0), min(at + part.sample_count, len(steps))
            if first < stop:
                offset = part.first_sample - at
                values[first:stop] = channel.samples[first + offset : stop + offset]
        values[np.isinf(values)] = np.nan
        values *= self.scales[position]
        return values
