"""The device itself: its sensors' contact, its battery, its own alarms, and its falling silent."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from device_bridge.formats.wire.messages import PRESSURE_LIMIT
from device_bridge.formats.wire.recent import Recent
from signal_engine.core.recording import Span
from signal_engine.live.contact import POOR, contacts_in
from webapp.common.formatting import percent
from webapp.devices.models import LOW_BATTERY, Stream
from webapp.live.alerts import Finding
from webapp.live.models import LiveAlert
from webapp.live.watchers.base import Watcher

POOR_FOR_S = 10
SILENT_FOR_S = 10

_LOOK_BACK_S = 3
_ALARMS = {PRESSURE_LIMIT: "The pump stopped at its limit of 10 psi. Check the balloon's seat."}


class DeviceWatcher(Watcher):
    name = "contact"

    def __init__(self, stream: Stream, recent: Recent, shown: Any) -> None:
        super().__init__(stream, recent, [])
        self._poor_since_s: dict[str, int] = {}
        self._read_until_s = -1.0

    def advance(self, until_s: int, changed_from_s: float) -> Iterator[Finding]:
        yield from self._alarms()
        # A compressed window holds a pattern, and says nothing of the contact.
        first_s = (
            until_s + _LOOK_BACK_S
            if self.recent.description.is_compressed
            else until_s - _LOOK_BACK_S
        )
        contacts = list(
            contacts_in(
                self.recent.read(Span(first_s, _LOOK_BACK_S)), self.recent.status.impedance_kohm
            )
        )
        self.shown = [asdict(each) for each in contacts]
        poor = {each.label: each for each in contacts if each.state == POOR}
        self._poor_since_s = {label: self._poor_since_s.get(label, until_s) for label in poor}
        lasting = [
            x for x, since_s in self._poor_since_s.items() if until_s - since_s >= POOR_FOR_S
        ]
        for since_s in {self._poor_since_s[each] for each in lasting}:
            labels = [each for each in lasting if self._poor_since_s[each] == since_s]
            words = f"{', '.join(labels[:6])}: {poor[labels[0]].advice}."
            yield Finding(
                LiveAlert.Kind.CONTACT, str(since_s), words, since_s, since_s + POOR_FOR_S
            )

    def tick(self) -> Iterator[Finding]:
        stream = self.stream
        if stream.silent_s >= SILENT_FOR_S and stream.placement.ended_at is None:
            words = f"No data has come from {stream.placement.device} for {SILENT_FOR_S} s."
            at_s = stream.until_s
            yield Finding(LiveAlert.Kind.SILENCE, f"{at_s:.0f}", words, at_s, at_s + SILENT_FOR_S)

    def _alarms(self) -> Iterator[Finding]:
        for at_s, status in self.recent.statuses.items():
            if at_s > self._read_until_s and status.alarm:
                words = _ALARMS.get(status.alarm, "The device raised an alarm of its own.")
                yield Finding(LiveAlert.Kind.DEVICE, f"alarm-{at_s // 60:.0f}", words, at_s, at_s)
            if (
                at_s > self._read_until_s
                and status.battery is not None
                and status.battery <= LOW_BATTERY
            ):
                words = f"The battery is down to {percent(status.battery)}."
                yield Finding(LiveAlert.Kind.DEVICE, "battery", words, at_s, at_s)
        self._read_until_s = max(self.recent.statuses, default=-1)
