"""How near two events must be to count as the same. That depends on what they are."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Tolerance:
    """A reference event is found by any overlap, from `before_s` before it to `after_s` after.

    First, events closer than `merge_s` are joined and those longer than `longest_s` are split.
    Kappa counts steps of `step_s`. Scorers need no adjudicator if both ends are within `edge_s`.
    """

    title: str
    before_s: float
    after_s: float
    merge_s: float
    longest_s: float
    step_s: float
    edge_s: float


TOLERANCES: Mapping[str, Tolerance] = {
    "instant": Tolerance("Instants, such as blinks and spikes", 0.1, 0.1, 0, inf, 0.1, 0.2),
    "brief": Tolerance("Brief events, such as microsleeps and arousals", 0, 0, 0, inf, 1, 1),
    "sustained": Tolerance("Sustained states, such as sleep and artefact", 5, 5, 5, inf, 1, 3),
    "seizure": Tolerance("Seizures, by the SzCORE rules", 30, 60, 90, 300, 1, 5),
}
