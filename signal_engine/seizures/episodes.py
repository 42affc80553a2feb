"""From log-odds each second to stretches that may be seizures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault
from signal_engine.preprocessing import runs_of
from signal_engine.seizures.channel import mean_around

LONGEST_PAUSE_S = 10
SHORTEST_S = 3

_WEIGHING_S = 13
_FAINT_MARGIN = 1.0
_UNSENT_MARGIN = 2.0


@dataclass(frozen=True)
class Episode:
    seconds: slice
    log_odds: float

    @property
    def confidence(self) -> float:
        return round(float(scipy.special.expit(self.log_odds)), 4)


def with_unsent(
    log_odds: NDArray[np.float32], faults: Sequence[NDArray[np.uint8]], edge: float
) -> NDArray[np.float32]:
    """That a device saw no pattern on any channel speaks against a seizure.

    Without this, a lone window that it sent would weigh as much as a long run of them. A flat
    line counts too, since that is how EDF holds what was not sent.
    """
    is_unsent = np.isin(faults, (Fault.NOT_SENT, Fault.FLAT)).any(axis=0) & np.isnan(log_odds)
    return np.where(is_unsent, np.float32(edge - _UNSENT_MARGIN), log_odds)


def find_episodes(log_odds: NDArray[np.float32], edge: float) -> list[Episode]:
    """In time order, and the same whatever the threshold, so that a slider only adds or hides.

    A run above `edge` is one; so is a run a little below it that holds no other.
    """
    is_searched = np.isfinite(log_odds)
    # A burst of a few seconds must be strong to outweigh the quiet around it.
    weighed = mean_around(log_odds, is_searched, _WEIGHING_S)
    runs, is_taken = _runs(log_odds >= edge), np.zeros(len(log_odds), bool)
    for run in runs:
        is_taken[run] = True
    runs += [run for run in _runs(log_odds >= edge - _FAINT_MARGIN) if not is_taken[run].any()]
    return [
        Episode(run, float(weighed[run][is_searched[run]].max()))
        for run in sorted(runs, key=lambda run: run.start)
    ]


def _runs(is_above: NDArray[np.bool_]) -> list[slice]:
    joined: list[slice] = []
    for run in runs_of(is_above):
        is_near = joined and run.start - joined[-1].stop <= LONGEST_PAUSE_S
        joined.append(slice(joined.pop().start if is_near else run.start, run.stop))
    return [run for run in joined if run.stop - run.start >= SHORTEST_S]
