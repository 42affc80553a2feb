"""Which movements count, which are winks, and to which side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from signal_engine.core.results import Event
from signal_engine.eyes.movements import Movement
from signal_engine.eyes.simulated import Kind

BLINK = "blink"
LABELS = (BLINK, "wink_left", "wink_right", "gaze_left", "gaze_right")

_LEAST_SHARE = 0.25  # of the large movements of its kind
_NEIGHBOUR_SHARE, _NEIGHBOUR_S = 0.3, 1.0
_WINK_OVER_BLINK = 1.8
_LEAST_WINK_SHARE = 0.2  # of all large movements; a few of sleep's slow waves look like winks
_SURE, _TENSE = 0.8, 0.5


@dataclass(frozen=True)
class Placement:
    """How one person's eyes show on one pair of electrodes.

    The signs are those of a look to the right, a right wink and a blink, whose sign is 0 if it has
    none. A lid's movement is a wink from `wink_size` up, or from half of that if it is held or
    opposes the blinks.
    """

    right_sign: int = 1
    right_wink_sign: int = 1
    blink_sign: int = 0
    wink_size: float = np.inf

    @classmethod
    def guessed(cls, movements: Sequence[Movement], right_sign: int) -> Self:
        """Blinks all point one way. So there are winks only if large movements point both ways."""
        lids = [each for each in movements if each.is_of_lid]
        up, down = ([x for x in lids if x.sign == sign] for sign in (1, -1))
        wink_size = np.inf
        if min(len(up), len(down)) >= 2:
            large, other = sorted(
                float(np.median(sorted(x.size for x in own)[-3:])) for own in (up, down)
            )
            is_held = all(
                sum(x.kind is Kind.SQUEEZE and x.muscle > _TENSE for x in own)
                >= max(2, len(lids) / 10)
                for own in (up, down)
            )
            usual = np.percentile([x.size for x in max(up, down, key=len)], 30)
            is_sure = all(
                sum(x.confidence > _SURE and x.size > 0.65 * large for x in own) >= 2
                for own in (up, down)
            )
            rivals = [x for x in movements if x.size > 0.65 * large]
            is_common = (
                np.mean([x.is_of_lid and x.confidence > _SURE for x in rivals]) > _LEAST_WINK_SHARE
            )
            if (
                is_common
                and large > 0.5 * other
                and (is_held or (is_sure and large > _WINK_OVER_BLINK * usual))
            ):
                wink_size = 0.65 * large
        blinks = [each for each in lids if each.size < wink_size]
        lean = sum(x.height * x.confidence for x in blinks) / (sum(x.size for x in blinks) or 1)
        blink_sign = int(np.sign(lean)) if len(blinks) >= 5 and abs(lean) > 0.2 else 0
        return cls(right_sign, right_sign, blink_sign, wink_size)

    def label(self, movement: Movement) -> str:
        is_opposed = movement.sign == -self.blink_sign
        is_telling = is_opposed or movement.kind is Kind.SQUEEZE
        if movement.is_of_lid and movement.size >= self.wink_size / (1 + is_telling):
            return f"wink_{'right' if movement.sign == self.right_wink_sign else 'left'}"
        if movement.is_of_lid and not is_opposed:
            return BLINK
        return f"gaze_{'right' if movement.sign == self.right_sign else 'left'}"


def named(movements: Sequence[Movement], placement: Placement, channel: str) -> list[Event]:
    """Without those that are small for their kind, or beside a far larger one."""
    labels = np.array([placement.label(each) for each in movements], str)
    sizes, onsets_s, ends_s = (
        np.array([(x.size, x.onset_s, x.end_s) for x in movements]).reshape(-1, 3).T
    )
    least = np.zeros(len(sizes))
    for family, percentile in (("blink", 75), ("gaze", 90)):
        if (is_own := np.char.startswith(labels, family)).any():
            least[is_own] = _LEAST_SHARE * np.percentile(sizes[is_own], percentile)
    firsts, stops = (
        np.searchsorted(ends_s, onsets_s - _NEIGHBOUR_S),
        np.searchsorted(onsets_s, ends_s + _NEIGHBOUR_S),
    )
    return [
        Event(each.onset_s, each.duration_s, str(labels[at]), each.confidence, (channel,))
        for at, each in enumerate(movements)
        if each.size
        >= max(least[at], _NEIGHBOUR_SHARE * sizes[firsts[at] : stops[at]].max(initial=0))
    ]


def with_glances_joined(events: Sequence[Event], glance_s: float) -> Iterator[Event]:
    """A look and its prompt return are one event, to the side of the look."""
    held = None
    for event in events:
        if (
            held
            and {held.label, event.label} == set(LABELS[3:])
            and event.onset_s - held.onset_s < glance_s
        ):
            yield replace(held, duration_s=round(event.end_s - held.onset_s, 3))
            held = None
            continue
        if held and held.label == event.label != BLINK and event.onset_s - held.end_s < 0.2:
            held = replace(held, duration_s=round(event.end_s - held.onset_s, 3))  # it fell short
            continue
        if held:
            yield held
        held = event
    if held:
        yield held
