"""A scoring as one state for each second."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Annotation, Recording
from signal_engine.core.results import Event

States = NDArray[np.uint8]


class State(IntEnum):
    UNKNOWN = 0
    W = 1
    MICROSLEEP = 2
    SLEEP = 3
    N1 = 4
    N2 = 5
    N3 = 6
    R = 7

    @property
    def label(self) -> str:
        return self.name if len(self.name) <= 2 else self.name.lower()


NOT_UNDERSTOOD = "?"
# Later ones win where they overlap. Experts agree poorly on Bern's candidates and drowsiness.
_STATE_BY_LABEL = {
    NOT_UNDERSTOOD: State.UNKNOWN,
    "w": State.W,
    **dict.fromkeys(("microsleep_candidate", "drowsiness"), State.UNKNOWN),
    "sleep": State.SLEEP,
    **{each.name.lower(): each for each in (State.N1, State.N2, State.N3, State.R)},
    "microsleep": State.MICROSLEEP,
    **dict.fromkeys(("unscorable", "unscored"), State.UNKNOWN),
}


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    """`name` is for messages, and `fingerprint` stands for the file."""

    name: str
    subject: str
    fingerprint: str
    recording: Recording
    states: States


def is_understood(label: str) -> bool:
    return label.lower() in _STATE_BY_LABEL


def says_wake_or_sleep(label: str) -> bool:
    return _STATE_BY_LABEL.get(label.lower(), State.UNKNOWN) is not State.UNKNOWN


def label_seconds(events: Iterable[Event | Annotation], second_count: int) -> States:
    """A second takes the state at its middle.

    What is not marked is wake, unless the scoring stages wake itself: then it is unknown.
    """
    order = list(_STATE_BY_LABEL)
    known = [(order.index(x.label.lower()), x) for x in events if x.label.lower() in order]
    stages_wake = any(order[rank] == "w" for rank, _ in known)
    states = np.full(second_count, State.UNKNOWN if stages_wake else State.W, np.uint8)
    for rank, event in sorted(known, key=lambda pair: pair[0]):
        first, stop = (max(0, int(np.ceil(each - 0.5))) for each in (event.onset_s, event.end_s))
        states[first:stop] = _STATE_BY_LABEL[order[rank]]
    return states


def is_asleep(states: States) -> NDArray[np.bool_]:
    return np.asarray(states > State.W)
