"""When a run of windows with a seizure pattern calls for someone to look."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from signal_engine.core.recording import Recording
from signal_engine.microsleep.channels import EEG_ROLES
from signal_engine.patterns.device import Device, Sighting
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.quality.frames import is_fast_enough

MOST_CHANNELS = 8
CONTEXT_S = 10 * WINDOW_S
LEAST_CONFIDENCE = 0.8
# The general recogniser fires on plain EEG far more often than those of a type.
WINDOWS_IN_A_ROW = {Pattern.TCSZ: 2, Pattern.ABSZ: 2, Pattern.SPSW: 3, Pattern.ICTL: 3}
SAME_EVENT_WITHIN_S = 90  # as SzCORE merges them


@dataclass(frozen=True)
class PatternRun:
    pattern: Pattern
    channel: int
    onset_s: float
    end_s: float


@dataclass
class PatternAlarm:
    """Any of the seizure patterns continues a run; the latest says how long it must be."""

    _runs_s: dict[int, tuple[float, float]] = field(default_factory=dict)
    _quiet_from_s: float = -SAME_EVENT_WITHIN_S

    def note(self, sightings: Iterable[Sighting]) -> Iterator[PatternRun]:
        for each in sorted(sightings, key=lambda x: x.onset_s):
            if each.pattern not in WINDOWS_IN_A_ROW or each.confidence < LEAST_CONFIDENCE:
                continue
            onset_s, end_s = self._runs_s.get(each.channel, (0, -1))
            if each.onset_s < end_s:
                continue
            onset_s, end_s = (
                onset_s if each.onset_s == end_s else each.onset_s,
                each.onset_s + WINDOW_S,
            )
            self._runs_s[each.channel] = (onset_s, end_s)
            if end_s - onset_s >= WINDOWS_IN_A_ROW[each.pattern] * WINDOW_S:
                if onset_s - self._quiet_from_s >= SAME_EVENT_WITHIN_S:
                    yield PatternRun(each.pattern, each.channel, onset_s, end_s)
                self._quiet_from_s = end_s


def sightings_in(stretch: Recording, onset_s: float) -> list[Sighting]:
    """What a PROS device would send of a stretch that starts at `onset_s`, on its windows' grid."""
    usable = (each for each in enumerate(stretch.channels) if is_fast_enough(each[1]))
    eeg = [(at, x) for at, x in usable if x.role in EEG_ROLES][:MOST_CHANNELS]
    outputs = Device().run([channel for _, channel in eeg]) if eeg else ()
    return [
        Sighting(x.pattern, eeg[x.channel][0], onset_s + x.number * WINDOW_S, x.confidence)
        for output in outputs
        for x in output.packets
        if x.pattern
    ]
