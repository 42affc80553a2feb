"""The figures and warnings that go with a scoring."""

from collections.abc import Iterator, Sequence

import numpy as np

from signal_engine.core.results import Event
from signal_engine.microsleep.events import MICROSLEEP, SLEEP, UNSCORABLE, ChannelFaults
from signal_engine.microsleep.log_odds import LogOdds
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality import Fault

WARN_FROM_UNSCORABLE_SHARE = 0.1
WARN_FROM_SLEEP_SHARE_GAP = 0.6

_CAUSES = {
    Fault.MISSING: "gaps or lost samples; check the link to the device",
    Fault.FLAT: "a flat signal; check that the electrode is connected",
    Fault.CLIPPED: "clipping; check the gain and the electrode",
    Fault.HUM: "mains hum or another steady tone; check the electrode and the ground",
    Fault.NOISE: "noise or muscle activity; check the electrode's contact",
    Fault.MOTION: "movement; check that the sensor and its leads are secure",
    Fault.FRAGMENT: "stretches too short to score; check the electrode and the link",
}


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


def warn_of_faults(channels: Sequence[ChannelFaults]) -> Iterator[str]:
    """Name each channel that was often unscorable, with the commonest cause."""
    for channel in channels:
        faults = channel.faults[channel.faults != Fault.NONE]
        share = len(faults) / len(channel.faults)
        if share >= WARN_FROM_UNSCORABLE_SHARE:
            cause = _CAUSES[Fault(int(np.bincount(faults).argmax()))]
            yield f"{channel.label} is unscorable {share:.0%} of the time, mostly from {cause}."
    if not any(Fault.NONE in channel.faults for channel in channels):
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
