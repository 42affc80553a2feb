"""The figures and warnings that go with a scoring."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.results import Event
from signal_engine.microsleep.events import MICROSLEEP, SLEEP
from signal_engine.microsleep.log_odds import LogOdds
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.reporting import UNSCORABLE

WARN_FROM_SLEEP_SHARE_GAP = 0.6


def summarise(events: Sequence[Event], duration_s: float) -> dict[str, float | int | str | None]:
    """Counts and totals. With nothing scorable the sleep figures are None, not zero."""

    def total_s(label: str) -> float:
        return float(sum(event.duration_s for event in events if event.label == label))

    scorable_s = duration_s - total_s(UNSCORABLE)
    sleep_figures = {
        "microsleep_count": sum(event.label == MICROSLEEP for event in events),
        "microsleep_s": total_s(MICROSLEEP),
        "sleep_s": total_s(SLEEP),
    }
    return {
        "duration_s": float(duration_s),
        "scorable_share": float(scorable_s / duration_s),
        **(sleep_figures if scorable_s > 0 else dict.fromkeys(sleep_figures)),
        "unscorable_s": total_s(UNSCORABLE),
    }


def warn_of_no_signal(probability: NDArray[np.float32]) -> Iterator[str]:
    if np.isnan(probability).all():
        yield "No part of the recording could be scored, so it shows neither wake nor sleep."


def warn_of_disagreement(labels: Sequence[str], log_odds: Sequence[LogOdds]) -> Iterator[str]:
    """A drifting electrode can pass every quality check and still look like deep sleep."""
    brief = np.stack([each.brief for each in log_odds])
    used = np.flatnonzero(~np.isnan(brief).all(axis=1))
    together = brief[used][:, ~np.isnan(brief[used]).any(axis=0)]
    if together.size:
        shares = (together > 0).mean(axis=1)
        if np.ptp(shares) >= WARN_FROM_SLEEP_SHARE_GAP:
            yield (
                f"{labels[used[shares.argmax()]]} mostly looks asleep while "
                f"{labels[used[shares.argmin()]]} mostly looks awake; check both traces."
            )


def warn_of_cut_episodes(events: Sequence[Event], duration_s: float) -> Iterator[str]:
    """A microsleep whose start or end was not seen may be part of a longer sleep."""
    blind_edges = {0, whole_seconds(duration_s)}
    for event in events:
        if event.label == UNSCORABLE:
            blind_edges |= _edges(event)
    count = sum(each.label == MICROSLEEP and bool(_edges(each) & blind_edges) for each in events)
    if count:
        subject = "1 microsleep borders" if count == 1 else f"{count} microsleeps border"
        yield f"{subject} an unscorable stretch or an end of the recording, and may be longer."


def _edges(event: Event) -> set[int]:
    return {whole_seconds(event.onset_s), whole_seconds(event.end_s)}
