"""One stream's chunks, through the watchers that its session's protocol calls for."""

from collections.abc import Iterable, Iterator
from math import floor, inf
from typing import Any

from device_bridge.formats.wire.frames import frames_in
from device_bridge.formats.wire.recent import Recent
from signal_engine.core.errors import InputError
from signal_engine.live.pressure import LOOK_BACK_S
from signal_engine.live.sleep import MEMORY_S
from webapp.devices.models import Stream
from webapp.live.alerts import Finding, alert_raise
from webapp.live.watchers.base import Watcher
from webapp.live.watchers.device import DeviceWatcher
from webapp.live.watchers.patterns import PatternWatcher
from webapp.live.watchers.pressure import PressureWatcher
from webapp.live.watchers.sleep import SleepWatcher

_WATCHER_BY_ANALYSIS: dict[str, type[Watcher]] = {
    "microsleep": SleepWatcher,
    "seizures": PatternWatcher,
    "bp": PressureWatcher,
}
_KEPT_S = 60
# A backlog is taken in steps, so that it neither outruns what is kept nor holds up other streams.
_STEP_S, _CHUNKS_A_STEP = 20, 40


class Follower:
    """It takes up from `until_s` and `findings`, which an earlier follower may have left."""

    def __init__(self, stream: Stream, until_s: float, findings: dict[str, Any]) -> None:
        self.stream, self._told_until_s = stream, until_s
        wanted = _WATCHER_BY_ANALYSIS.get(stream.placement.session.protocol_entry.analysis)
        self._recent = Recent(
            stream.description, LOOK_BACK_S if wanted is PressureWatcher else _KEPT_S
        )
        self._watchers: list[Watcher] = []
        self._lacks = ""
        kinds: list[type[Watcher]] = [DeviceWatcher, wanted] if wanted else [DeviceWatcher]
        for each in kinds:
            try:
                self._watchers.append(each(stream, self._recent, findings.get(each.name)))
            except InputError as lack:
                self._lacks = str(lack)
        self._from_s, self._last_chunk = until_s - MEMORY_S, 0
        self._second, self._changed_from_s = 0, inf
        self._raised: set[tuple[str, str]] = set()
        self._has_more, self._counted = False, 0

    @property
    def until_s(self) -> float:
        return max(self._second, self._told_until_s)

    @property
    def findings(self) -> dict[str, Any]:
        return {each.name: each.shown for each in self._watchers} | {"lacks": self._lacks}

    @property
    def has_news(self) -> bool:
        return self._has_more or self._counted != self.stream.chunk_count

    def step(self) -> bool:
        """Whether it has reached a new second."""
        before, self._counted = self._second, self.stream.chunk_count
        new = self.stream.chunks.filter(pk__gt=self._last_chunk, until_s__gte=self._from_s)
        chunks = list(new.order_by("pk").values_list("pk", "frames")[:_CHUNKS_A_STEP])
        self._has_more = len(chunks) == _CHUNKS_A_STEP
        for self._last_chunk, frames in chunks:
            added_from_s = self._recent.add(frames_in(bytes(frames)))
            self._changed_from_s = min(self._changed_from_s, added_from_s)
            if self._recent.until_s - self._second >= _STEP_S:
                self._advance()
        self._advance()
        return self._second != before

    def tick(self) -> None:
        self._raise(x for each in self._watchers for x in each.tick())

    def _advance(self) -> None:
        if (second := floor(self._recent.until_s + 1e-6)) > self._second:
            changed_from_s = max(self._changed_from_s, second - self._recent.keep_s / 2)
            self._raise(self._untold(second, changed_from_s))
            self._second, self._changed_from_s = second, inf

    def _untold(self, second: int, changed_from_s: float) -> Iterator[Finding]:
        for watcher in self._watchers:
            found = watcher.advance(second, changed_from_s)
            yield from (each for each in found if each.window_end_s > self._told_until_s)

    def _raise(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if (finding.kind, finding.key) not in self._raised:
                alert_raise(self.stream, finding)
                self._raised.add((finding.kind, finding.key))
