"""Folds: which seconds are fitted on, and which are tested."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.microsleep.learning.labels import LabelledRecording, State, is_asleep
from signal_engine.microsleep.learning.recipe import Split

# Overlapping epochs, dealt at random, would put nearly the same seconds on both sides.
BLOCK_S = 120
GUARD_S = 30

Masks = dict[int, NDArray[np.bool_]]
"""Seconds, by the position of their recording."""


@dataclass(frozen=True, eq=False)
class Fold:
    subject: str
    fitted: Masks
    tested: Masks


def make_folds(split: Split, recordings: Sequence[LabelledRecording]) -> list[Fold]:
    whole = {at: np.ones(len(each.states), bool) for at, each in enumerate(recordings)}
    folds = []
    for subject in dict.fromkeys(each.subject for each in recordings):
        own = {at: mask for at, mask in whole.items() if recordings[at].subject == subject}
        if split is Split.SUBJECTS:
            folds.append(Fold(subject, {at: x for at, x in whole.items() if at not in own}, own))
            continue
        blocks = _blocks_by_sleep(recordings, list(own))
        for held in (
            [blocks[1::4]] if split is Split.HOLDOUT else [blocks[n::10] for n in range(10)]
        ):
            tested = {at: ~mask for at, mask in own.items()}
            for at, seconds in held:
                tested[at][seconds] = True
            fitted = {
                at: ~scipy.ndimage.maximum_filter1d(x, 2 * GUARD_S + 1) for at, x in tested.items()
            }
            folds += [Fold(subject, fitted, tested)] if held else []
    return folds


def _blocks_by_sleep(
    recordings: Sequence[LabelledRecording], positions: list[int]
) -> list[tuple[int, slice]]:
    """Most sleep first, so that dealing them out gives each fold its share."""
    blocks = [
        (at, seconds)
        for at in positions
        for first in range(0, len(recordings[at].states), BLOCK_S)
        if (recordings[at].states[seconds := slice(first, first + BLOCK_S)] != State.UNKNOWN).any()
    ]
    return sorted(blocks, key=lambda each: -is_asleep(recordings[each[0]].states[each[1]]).sum())
