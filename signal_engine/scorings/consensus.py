"""Sorts several people's events into those they agree on and those that need settling."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from signal_engine.clinical.stages import STAGES
from signal_engine.core.recording import TIME_TOLERANCE_S
from signal_engine.core.results import Event
from signal_engine.seizures.labels import SEIZURE, SEIZURE_LABELS

# Labels that exclude one another. Any others can hold at the same time.
_RIVAL_OF = {"microsleep": "sleep"} | dict.fromkeys(STAGES, STAGES[0])
_RIVAL_OF |= dict.fromkeys(SEIZURE_LABELS, SEIZURE)


@dataclass(frozen=True)
class Vote:
    """Event number `index` of scoring number `scoring`."""

    scoring: int
    index: int
    event: Event


@dataclass(frozen=True)
class Finding:
    """What the scorers marked in one place. `agreed` is None if they differ."""

    votes: tuple[Vote, ...]
    agreed: Event | None = None


def findings(scorings: Sequence[Sequence[Event]], edge_s: Callable[[str], float]) -> list[Finding]:
    """Every event is in exactly one finding. They are in time order.

    Scorers agree if all of them have an event of one label on the same channels, and these overlap
    with each end within that label's `edge_s`; it then gets their mean times. Stages must match
    exactly. The other events form one dispute for each chain of overlapping rivals.
    """
    alike: dict[tuple[str, frozenset[str]], list[Vote]] = defaultdict(list)
    for number, events in enumerate(scorings):
        for index, event in enumerate(events):
            alike[event.label, frozenset(event.channels)].append(Vote(number, index, event))
    agreed = [
        Finding(votes, _mean([vote.event for vote in votes]))
        for (label, _), candidates in alike.items()
        for votes in _unanimous(candidates, len(scorings), 0 if label in STAGES else edge_s(label))
    ]
    settled = {vote for finding in agreed for vote in finding.votes}
    left = [vote for votes in alike.values() for vote in votes if vote not in settled]
    rivals = defaultdict(list)
    for vote in left:
        rivals[_RIVAL_OF.get(vote.event.label, vote.event.label)].append(vote)
    disputed = [Finding(tuple(chain)) for votes in rivals.values() for chain in _chains(votes)]
    return sorted(agreed + disputed, key=lambda each: min(v.event.onset_s for v in each.votes))


def _unanimous(votes: list[Vote], scoring_count: int, edge_s: float) -> Iterator[tuple[Vote, ...]]:
    for chain in _chains(votes):
        waiting: list[dict[int, Vote]] = []
        for vote in chain:
            open_to_it = (
                group
                for group in waiting
                if vote.scoring not in group
                and all(_are_close(vote.event, other.event, edge_s) for other in group.values())
            )
            if (group := next(open_to_it, None)) is None:
                waiting.append(group := {})
            group[vote.scoring] = vote
            if len(group) == scoring_count:
                waiting.remove(group)
                yield tuple(group[number] for number in range(scoring_count))


def _are_close(one: Event, other: Event, edge_s: float) -> bool:
    apart_s = max(abs(one.onset_s - other.onset_s), abs(one.end_s - other.end_s))
    return one.overlap_s(other) > 0 and apart_s <= edge_s + TIME_TOLERANCE_S


def _chains(votes: list[Vote]) -> list[list[Vote]]:
    chains: list[list[Vote]] = []
    reached_s = 0.0
    for vote in sorted(votes, key=lambda vote: (vote.event.onset_s, vote.scoring, vote.index)):
        if not chains or vote.event.onset_s >= reached_s - TIME_TOLERANCE_S:
            chains.append([])
        chains[-1].append(vote)
        reached_s = max(reached_s, vote.event.end_s)
    return chains


def _mean(events: Sequence[Event]) -> Event:
    onset_s = round(fmean(event.onset_s for event in events), 6)
    duration_s = round(fmean(event.duration_s for event in events), 6)
    return Event(onset_s, duration_s, events[0].label, channels=events[0].channels)
