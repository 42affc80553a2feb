"""From a probability each second to microsleep, sleep and unscorable events."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import ChannelQuality, is_scorable
from signal_engine.core.results import Event
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.preprocessing import runs_of
from signal_engine.quality.reporting import UNSCORABLE, commonest_fault

MICROSLEEP = "microsleep"
SLEEP = "sleep"

# Sleep on both sides of an unscorable stretch up to this long is taken to be one episode.
LONGEST_INTERRUPTION_S = 5


def find_events(
    probability: NDArray[np.float32],
    channels: Sequence[ChannelQuality],
    duration_s: float,
    parameters: MicrosleepParameters,
) -> tuple[Event, ...]:
    """Return events in time order. None overlaps another or runs past `duration_s`."""
    labels = tuple(channel.label for channel in channels)
    events = [
        Event(float(run.start), _length_s(run, duration_s), UNSCORABLE, 1.0, labels, reason)
        for run in runs_of(np.isnan(probability))
        for reason in [commonest_fault(each.faults[run] for each in channels).reason]
    ]
    for pieces in _episodes(probability, parameters.threshold):
        asleep_s = sum(_length_s(piece, duration_s) for piece in pieces)
        if asleep_s < parameters.shortest_microsleep_s:
            continue
        label = SLEEP if asleep_s > parameters.longest_microsleep_s else MICROSLEEP
        for piece in pieces:
            used = tuple(each.label for each in channels if is_scorable(each.faults[piece]).any())
            confidence = float(probability[piece].mean())
            events.append(
                Event(float(piece.start), _length_s(piece, duration_s), label, confidence, used)
            )
    return tuple(sorted(events, key=lambda event: event.onset_s))


def _length_s(run: slice, duration_s: float) -> float:
    return float(min(run.stop, duration_s) - run.start)


def _episodes(probability: NDArray[np.float32], threshold: float) -> Iterator[list[slice]]:
    """Group the runs of sleep that only a brief unscorable stretch separates."""
    pieces: list[slice] = []
    for run in runs_of(probability >= threshold):
        if pieces and not _is_interruption(probability[pieces[-1].stop : run.start]):
            yield pieces
            pieces = []
        pieces.append(run)
    if pieces:
        yield pieces


def _is_interruption(between: NDArray[np.float32]) -> bool:
    return len(between) <= LONGEST_INTERRUPTION_S and bool(np.isnan(between).all())
