"""Eye events against marks, beside the published method."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from signal_engine.core.model_card import Figure
from signal_engine.core.parameters import channel_at
from signal_engine.core.recording import Span
from signal_engine.core.results import Event
from signal_engine.eyes.analysis import ROLES, source_of
from signal_engine.eyes.calibration import calibrated
from signal_engine.eyes.naming import BLINK, LABELS, Placement, named, with_glances_joined
from signal_engine.eyes.parameters import EyeParameters
from signal_engine.eyes.published import PUBLISHED
from signal_engine.public_data.eyes import MarkedEog, eye_sets

RIGHT = "Found and rightly classed"

_TOLERANCE_S = 0.25


@dataclass
class _Tally:
    right: Counter[str] = field(default_factory=Counter)
    false: Counter[str] = field(default_factory=Counter)

    def add(self, case: MarkedEog, events: Sequence[Event]) -> None:
        """A mark is answered by one event: for a look the first in it, or else the nearest."""
        free = list(events)
        for mark in case.marks:
            if near := [each for each in free if _is_near(each, mark)]:
                is_look = mark.duration_s > 1 and mark.label.startswith("gaze")
                answer = (
                    near[0]
                    if is_look
                    else max(
                        near, key=lambda x: (x.overlap_s(mark), -abs(x.onset_s - mark.onset_s))
                    )
                )
                self.right[mark.label] += answer.label == mark.label
                free.remove(answer)
        # A cue's window holds the return of a look, or several blinks.
        excused = [*case.others, *(each for each in case.marks if each.duration_s > 1)]
        self.false.update(x.label for x in free if not any(_is_near(x, y) for y in excused))


def _is_near(event: Span, mark: Span) -> bool:
    return event.onset_s < mark.end_s + _TOLERANCE_S and mark.onset_s < event.end_s + _TOLERANCE_S


def public_figures(folder: Path, network: Any) -> list[Figure]:
    return [x for data, cases in eye_sets(folder) for x in eye_figures(data, cases, network)]


def eye_figures(data: str, cases: Sequence[MarkedEog], network: Any) -> Iterator[Figure]:
    """Events are false only in the classes that the set marks."""
    ours, theirs = tallies = _Tally(), _Tally()
    for case in cases:
        for tally, events in zip(tallies, _both_methods(case, network), strict=True):
            tally.add(case, events)
    marked = Counter(each.label for case in cases for each in case.marks)
    minutes = sum(x.recording.duration_s - sum(y.duration_s for y in x.others) for x in cases) / 60

    def figure(measure: str, values: Sequence[float]) -> Figure:
        return Figure(data, measure, round(values[0], 3), round(values[1], 3), PUBLISHED)

    yield figure(
        f"{RIGHT}, of {marked.total()}", [x.right.total() / marked.total() for x in tallies]
    )
    if len(marked) > 1:
        shares = (ours.right.total() / marked.total(), max(marked.values()) / marked.total())
        yield replace(
            figure(RIGHT, shares), baseline="Finding every event, and giving it the commonest class"
        )
    for label in (each for each in LABELS if each in marked and len(marked) > 1):
        yield figure(
            f"{label}, of {marked[label]}", [x.right[label] / marked[label] for x in tallies]
        )
    yield figure(
        "False events a minute", [sum(x.false[y] for y in marked) / minutes for x in tallies]
    )
    if set(marked) == {BLINK}:
        yield figure(
            "Blink F1",
            [
                2 * x.right[BLINK] / (x.right[BLINK] + x.false[BLINK] + marked[BLINK])
                for x in (ours, theirs)
            ],
        )


def _both_methods(case: MarkedEog, network: Any) -> tuple[list[Event], list[Event]]:
    chosen = EyeParameters()
    source = source_of(case.recording, channel_at(case.recording, 0, *ROLES), chosen)
    movements, _ = source.movements(network)
    placement = (
        calibrated(movements, case.cues)[0]
        if case.cues
        else Placement.guessed(movements, case.right_sign)
    )
    glance_s = chosen.glance_s if case.glance_s is None else case.glance_s
    events = with_glances_joined(named(movements, placement, ""), glance_s)
    return list(events), source.published_events(case.right_sign)
