"""A channel between two times, which is what every bench test reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.charts import Chart, chart
from signal_engine.core.errors import InputError
from signal_engine.core.faults import Fault
from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.parameters import channel_at, number
from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.core.results import Event
from signal_engine.core.units import microvolts_in
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.presence import presence_faults
from signal_engine.spectra import Spectrum

ROLES = (Role.EEG, Role.MIXED, Role.EOG, Role.EMG, Role.ECG, Role.EDA, Role.PPG, Role.OTHER)
FIRST_SIGNAL = "The first EEG, or else the first signal"

_LONGEST_S = 10**7
_MOST_SPOILT = 0.05


def start(name: str) -> Any:
    return number(0, f"{name}: from (s)", "Counted from the start of its recording.", 0, _LONGEST_S)


def end(name: str) -> Any:
    return number(0, f"{name}: until (s)", "0 is the end of the recording.", 0, _LONGEST_S)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Voltages are given in microvolts, whatever the channel's unit."""

    name: str
    channel: Channel
    span: Span

    @classmethod
    def of(
        cls, name: str, recording: Recording, place: float, start_s: float, end_s: float
    ) -> Self:
        length_s = recording.duration_s
        if start_s >= min(end_s or length_s, length_s) or end_s > length_s + 1:
            raise InputError(
                f"“{name}” must start before it ends, within the recording's {length_s:.0f} s."
            )
        return cls(
            name,
            channel_at(recording, place, *ROLES),
            Span(start_s, min(end_s or length_s, length_s) - start_s),
        )

    @property
    def scale(self) -> float:
        return microvolts_in(self.channel.unit) or 1

    @property
    def unit(self) -> str:
        return "µV" if microvolts_in(self.channel.unit) else self.channel.unit or "units"

    @property
    def event(self) -> Event:
        label = self.name.lower().replace(" ", "_")
        return Event(self.span.onset_s, self.span.duration_s, label, None, (self.channel.label,))

    def twin_in(self, recording: Recording) -> int:
        """The place there of the channel with this one's label, or of its only channel."""
        labels = [each.label for each in recording.channels]
        if self.channel in recording.channels:
            return recording.channels.index(self.channel) + 1
        if self.channel.label not in labels and len(labels) > 1:
            raise InputError(
                f"The second recording has no {self.channel.label}; choose its channel."
            )
        return labels.index(self.channel.label) + 1 if len(labels) > 1 else 1

    @cached_property
    def faults(self) -> NDArray[np.uint8]:
        """By second, from the recording's start."""
        return presence_faults(self.channel, max(1, whole_seconds(self.span.end_s)))

    def require_in_range(self) -> None:
        """A sensor at the rail has little power, and would pass for a good one."""
        own = self.faults[int(self.span.onset_s) :]
        if (share := np.isin(own, (Fault.CLIPPED, Fault.FLAT)).mean()) > _MOST_SPOILT:
            raise InputError(
                f"“{self.name}” is clipped or flat {share:.0%} of the time. Check the gain, "
                "or choose other times."
            )

    def spectrum(self, frame_s: int = 4) -> Spectrum:
        self.require_in_range()
        if (found := Spectrum.of(self.channel, [self.span], frame_s)) is None:
            raise InputError(
                f"“{self.name}” has no {frame_s} s of unbroken signal in "
                f"{self.channel.label}: it is too short, flat or missing."
            )
        return Spectrum(found.hz, found.density * self.scale**2, found.frame_count)

    def require_rate(self, top_hz: float) -> None:
        if self.channel.rate_hz < 2 * top_hz:
            raise InputError(
                f"{self.channel.label} is at {self.channel.rate_hz:g} Hz, which holds nothing "
                f"at {top_hz:g} Hz."
            )

    def require_comparable(self, other: "Stretch") -> None:
        if self.channel is other.channel and self.span.overlap_s(other.span):
            raise InputError(
                f"“{self.name}” and “{other.name}” overlap. Give them different times, "
                "channels or recordings."
            )
        if self.unit != other.unit:
            raise InputError(
                f"“{self.name}” is in {self.unit} and “{other.name}” in {other.unit}; their "
                "powers cannot be compared."
            )


def require_band(low_hz: float, high_hz: float) -> None:
    if high_hz < 1.2 * low_hz:
        raise InputError("The band's top must lie at least a fifth above its bottom.")


def spectra_chart(spectra: Mapping[str, Spectrum], unit: str, top_hz: float) -> Chart:
    """They must have frames of one length, and so the same frequencies."""
    shortest = min(spectra.values(), key=lambda each: len(each.hz))
    shown = slice(1, int((shortest.hz <= top_hz).sum()))
    lines = {name: each.density[shown] for name, each in spectra.items()}
    return chart(
        "Spectrum",
        ("Frequency (Hz)", f"{unit}²/Hz"),
        shortest.hz[shown],
        lines,
        is_logarithmic=True,
    )


def bench_card(name: str, purpose: str, method: str, *limits: str) -> ModelCard:
    return ModelCard(
        name=f"bench-{name}",
        version="1.0",
        evidence=Evidence.SIMULATION,
        purpose=purpose,
        channels="Any signal.",
        method=method,
        evaluation="A measurement with nothing fitted. It is tested on signals whose answer "
        "is known.",
        training_data=(),
        test_data=(),
        figures=(),
        limits=limits,
        rebuild_command="",
        sha256="",
    )
