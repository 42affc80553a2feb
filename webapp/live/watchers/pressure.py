"""A reading from each deflation, under the study's calibrations and limits."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from device_bridge.formats.wire.recent import Recent
from signal_engine.live.pressure import RunningPressure
from webapp.blood_pressure.provisional import judged
from webapp.devices.models import Stream
from webapp.live.alerts import Finding
from webapp.live.models import LiveAlert
from webapp.live.watchers.base import Watcher

_READINGS_KEPT = 50


class PressureWatcher(Watcher):
    name = "pressure"

    def __init__(self, stream: Stream, recent: Recent, shown: Any) -> None:
        super().__init__(stream, recent, shown or [])
        ends_s = (x["measured"]["onset_s"] + x["measured"]["duration_s"] for x in self.shown)
        self._pressure = RunningPressure(recent.read, max(ends_s, default=0))

    def advance(self, until_s: int, changed_from_s: float) -> Iterator[Finding]:
        for reading in self._pressure.advance(until_s):
            measured = {key: x for key, x in asdict(reading).items() if key != "trace"}
            earlier = [each["measured"] for each in self.shown]
            verdict = judged(self.session, self.stream.zero_at, [*earlier, measured])
            at = self.stream.moment_of(reading.onset_s + reading.duration_s)
            shown = {"measured": measured, "at": at.isoformat(), **asdict(verdict)}
            self.shown = [*self.shown[1 - _READINGS_KEPT :], shown]
            key, onset_s = f"{reading.onset_s:.0f}", reading.onset_s
            if verdict.alert:
                yield Finding(LiveAlert.Kind.PRESSURE, key, verdict.alert, onset_s, until_s)
            elif not verdict.values:
                yield Finding(LiveAlert.Kind.NO_READING, key, verdict.note, onset_s, until_s)
