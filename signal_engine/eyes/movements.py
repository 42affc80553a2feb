"""Saccades and movements of the lid, before they are given sides and names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Span
from signal_engine.eyes.edges import RATE_HZ, Eog, Places, Signal
from signal_engine.eyes.simulated import Kind

_LEAST_PROBABILITY = 0.5
_SURE, _FEWEST_SURE, _LEAST_LIKENESS = 0.65, 3, 0.95
_BY_LIKENESS = (0, 0.4, 0.6, 0)
_COMPARED = np.arange(-50, 130, 4)  # samples from the edge
_OPENS_WITHIN_S = {Kind.BLINK: 0.55, Kind.SQUEEZE: 1.5}
_LONGEST_EDGE = round(0.4 * RATE_HZ)


@dataclass(frozen=True)
class Movement(Span):
    """`height` is in the signal's unit, with the sign of the first edge.

    `muscle` is the log of the muscle activity during it over that at rest.
    """

    kind: Kind
    height: float
    confidence: float
    muscle: float = 0

    @property
    def size(self) -> float:
        return abs(self.height)

    @property
    def sign(self) -> int:
        return 1 if self.height > 0 else -1

    @property
    def is_of_lid(self) -> bool:
        return self.kind is not Kind.SACCADE


def find_movements(eog: Eog, network: Any, onset_s: float) -> list[Movement]:
    """In time order; `eog` starts at `onset_s`. Of two that overlap, the larger stands."""
    if not len(places := eog.edges()):
        return []
    _, probabilities = network.run(None, {network.get_inputs()[0].name: eog.features(places)})
    probabilities[_like_the_blinks(eog, places, probabilities)] = _BY_LIKENESS
    found = []
    for place, (nothing, saccade, blink, squeeze) in zip(places, probabilities, strict=True):
        if 1 - nothing < _LEAST_PROBABILITY:
            continue
        lid = Kind.BLINK if blink >= squeeze else Kind.SQUEEZE
        kind = Kind.SACCADE if saccade > blink + squeeze else lid
        first, stop, height = _extent(eog, place, kind)
        confidence = round(float(max(saccade, blink + squeeze)), 3)
        times_s = (round(onset_s + first / RATE_HZ, 3), (stop - first) / RATE_HZ)
        found.append(
            (
                first,
                stop,
                Movement(*times_s, kind, height, confidence, float(eog.muscle[first:stop].mean())),
            )
        )
    is_taken, kept = np.zeros(len(eog.level), bool), []
    for first, stop, each in sorted(
        found, key=lambda x: -x[2].size * x[2].confidence * (1 + x[2].is_of_lid)
    ):
        if is_taken[first:stop].mean() < 0.4:
            is_taken[first:stop] = True
            kept.append(each)
    return sorted(kept, key=lambda each: each.onset_s)


def _like_the_blinks(eog: Eog, places: Places, probabilities: Signal) -> NDArray[np.bool_]:
    """The network sees one edge at a time, but a person's blinks are all alike.

    So a doubtful edge is a blink if it matches the sure ones, and better than it does the saccades.
    """
    speeds, is_sure = eog.speed[places], probabilities > _SURE
    sign = np.sign(speeds[is_sure[:, Kind.BLINK]].sum())
    is_blink = is_sure[:, Kind.BLINK] & (sign * speeds > 0)
    if is_blink.sum() < _FEWEST_SURE:
        return np.zeros(len(places), bool)
    shapes = (
        eog.level[(places[:, None] + _COMPARED).clip(0, len(eog.level) - 1)]
        * np.sign(speeds)[:, None]
    )
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300
    sizes = speeds / np.median(speeds[is_blink])
    as_blink, as_saccade = (
        np.sort(shapes @ shapes[np.flatnonzero(own)[:200]].T, axis=1)[:, -2] if own.sum() > 1 else 0
        for own in (is_blink, is_sure[:, Kind.SACCADE] & (sizes < -0.4))
    )
    is_doubtful = probabilities[:, Kind.BLINK :].sum(axis=1) < _BY_LIKENESS[Kind.BLINK]
    return np.asarray(
        is_doubtful
        & (sizes > 0.4)
        & (sizes < 2)
        & (as_blink > np.maximum(_LEAST_LIKENESS, as_saccade))
    )


def _extent(eog: Eog, place: int, kind: Kind) -> tuple[int, int, float]:
    """A lid's movement ends when it has opened again."""
    sign, lead = np.sign(eog.speed[place]), min(place, _LONGEST_EDGE)
    speed = sign * eog.speed[place - lead : place + 2 * RATE_HZ]
    first = lead - _until_slow(speed[lead::-1], 0.15)
    top = stop = lead + _until_slow(speed[lead:], 0.1)
    if kind is not Kind.SACCADE and len(
        later := speed[top : lead + round(_OPENS_WITHIN_S[kind] * RATE_HZ)]
    ):
        # Once a blink is half undone, a new rise is the next one.
        is_undone = np.cumsum(later) < -0.5 * speed[first:top].sum()
        again = np.flatnonzero(is_undone & (later > 0) & (kind is Kind.BLINK))
        opening = top + int(later[: again.min(initial=len(later))].argmin())
        stop = opening + _until_slow(-speed[opening:], 0.2)
    first, stop = (place - lead + x for x in (first, stop))
    height = sign * (sign * (eog.level[first : stop + 1] - eog.level[first])).max()
    return int(first), int(max(stop, first + 1)), float(height)


def _until_slow(speed: Signal, share: float) -> int:
    is_slow = speed[:_LONGEST_EDGE] <= share * speed[0]
    return int(is_slow.argmax()) if is_slow.any() else len(is_slow) - 1
