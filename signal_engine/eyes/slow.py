"""The slow, rolling movements of drowsy eyes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from signal_engine.core.recording import Span
from signal_engine.core.spans import merged
from signal_engine.eyes.edges import RATE_HZ, Eog
from signal_engine.resampling import band_passed

SLOW_MOVEMENT = "slow_movement"

_BAND_HZ, _BACKGROUND_HZ = (0.1, 0.8), (1.5, 8)
_SWING_S = (0.6, 4)
_LEAST_SDS = 3
_RECOVERY_S = (0.5, 2)  # around a fast movement, after which an amplifier swings back slowly
_EVERY = 5


def slow_movements(eog: Eog, fast: Sequence[Span], onset_s: float) -> Iterator[Span]:
    """Two or more swings in a row that stand above the EEG, with no blink or saccade in them."""
    rate_hz, is_known = RATE_HZ / _EVERY, eog.is_known[::_EVERY]
    if not is_known.any():
        return
    slow, background = (
        band_passed(eog.level[::_EVERY], x, rate_hz) for x in (_BAND_HZ, _BACKGROUND_HZ)
    )
    is_calm = is_known.copy()
    for each in fast:
        first_s, stop_s = (
            each.onset_s - onset_s - _RECOVERY_S[0],
            each.end_s - onset_s + _RECOVERY_S[1],
        )
        is_calm[max(0, round(first_s * rate_hz)) : round(stop_s * rate_hz)] = False
    usual, swings = np.median(np.abs(background[is_known])) * 1.48, []
    for first, stop in pairwise(np.flatnonzero(np.diff(slow > 0))):
        least = _LEAST_SDS * max(usual, background[first:stop].std())
        is_slow = _SWING_S[0] <= (stop - first) / rate_hz <= _SWING_S[1]
        if is_slow and is_calm[first:stop].all() and np.abs(slow[first:stop]).max() > least:
            swings.append(Span(onset_s + first / rate_hz, (stop - first) / rate_hz))
    pairs = (
        Span(a.onset_s, b.end_s - a.onset_s)
        for a, b in pairwise(swings)
        if b.onset_s - a.end_s < 0.01
    )
    yield from merged(pairs)
