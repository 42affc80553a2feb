"""Which rows of which recordings a model is fitted on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError

FEWEST_PER_STATE = 10
LARGEST_COST_RATIO = 4.0  # the thesis' own ratio of wake to microsleep


class TooFewExamplesError(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Rows:
    """What is known of each of a recording's rows, be they seconds or epochs."""

    subject: str
    is_awake: NDArray[np.bool_]
    is_asleep: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Choice:
    """`rows` has those of each recording in time order; the other two follow them end to end."""

    rows: list[NDArray[np.int64]]
    asleep: NDArray[np.bool_]
    weights: NDArray[np.float64]


def choose_examples(recordings: Sequence[Rows], most: int) -> Choice:
    """The commoner state is thinned and its cost raised to match, as in the thesis.

    Subjects share the places evenly, so a long recording does not outweigh the others.
    """
    masks = [[each.is_awake for each in recordings], [each.is_asleep for each in recordings]]
    totals = np.array([sum(int(mask.sum()) for mask in state) for state in masks])
    if totals.min() < FEWEST_PER_STATE:
        raise TooFewExamplesError(
            f"There is too little {('wake', 'sleep')[totals.argmin()]} on good signal to learn "
            f"from: {totals.min()} examples, where {FEWEST_PER_STATE} are the fewest."
        )
    counts = np.minimum(totals, min(most // 2, round(LARGEST_COST_RATIO * totals.min())))
    random = np.random.default_rng(0)
    subjects = np.concatenate([np.full(len(each.is_awake), each.subject) for each in recordings])
    chosen = np.zeros(len(subjects), bool)
    for state, count in zip(masks, counts, strict=True):
        candidates = random.permutation(np.flatnonzero(np.concatenate(state)))
        chosen[candidates[np.argsort(_turns(subjects[candidates]), kind="stable")[:count]]] = True
    asleep = np.concatenate(masks[1])[chosen]
    costs = np.minimum(totals, LARGEST_COST_RATIO * totals.min()) / counts
    parts = np.split(chosen, np.cumsum([len(each.is_awake) for each in recordings])[:-1])
    weights = costs[asleep.astype(int)]
    return Choice([np.flatnonzero(part) for part in parts], asleep, weights / weights.mean())


def _turns(subjects: NDArray[np.str_]) -> NDArray[np.int64]:
    """For each entry, how many of the same subject's come before it."""
    order = np.argsort(subjects, kind="stable")
    turns = np.empty(len(order), np.int64)
    turns[order] = np.arange(len(order)) - np.searchsorted(subjects[order], subjects[order])
    return turns
