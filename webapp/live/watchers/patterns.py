"""Seizure patterns, as a PROS device flags them or as it would."""

from collections.abc import Iterator
from typing import Any

from device_bridge.formats.wire.recent import Recent
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from signal_engine.live.patterns import CONTEXT_S, PatternAlarm, sightings_in
from signal_engine.live.sleep import scored_channels
from signal_engine.patterns.device import Sighting
from signal_engine.patterns.windows import WINDOW_S
from webapp.devices.models import Stream
from webapp.live.alerts import Finding
from webapp.live.models import LiveAlert
from webapp.live.watchers.base import Watcher


class PatternWatcher(Watcher):
    name = "patterns"

    def __init__(self, stream: Stream, recent: Recent, shown: Any) -> None:
        super().__init__(stream, recent, {"is_on_device": recent.description.is_compressed})
        if not scored_channels(recent.read(Span(0, 1))):
            raise InputError("Patterns are not looked for: no channel is EEG at 50 Hz or more.")
        self._alarm, self._until_s = PatternAlarm(), 0

    def advance(self, until_s: int, changed_from_s: float) -> Iterator[Finding]:
        for run in self._alarm.note(self._sightings()):
            label = self.recent.description.leads[run.channel].label
            words = (
                f"A pattern like a seizure ({run.pattern.words}) on {label}. Look at the subject."
            )
            yield Finding(
                LiveAlert.Kind.PATTERN, f"{run.onset_s:.0f}", words, run.onset_s, run.end_s
            )

    def _sightings(self) -> list[Sighting]:
        if self.recent.description.is_compressed:
            return [
                Sighting(x.pattern, x.channel, x.number * WINDOW_S, x.confidence)
                for x in self.recent.packets.values()
                if x.pattern
            ]
        before_s = self._until_s
        self._until_s = int(self.recent.signal_until_s + 1e-6) // WINDOW_S * WINDOW_S
        if self._until_s == before_s:
            return []
        first_s = max(0, self._until_s - CONTEXT_S)
        found = sightings_in(self.recent.read(Span(first_s, self._until_s - first_s)), first_s)
        return [each for each in found if each.onset_s >= before_s]
