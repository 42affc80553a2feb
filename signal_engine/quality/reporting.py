"""Faults in words."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import ChannelQuality, Fault, is_scorable

UNSCORABLE = "unscorable"
WARN_FROM_UNSCORABLE_SHARE = 0.1


def commonest_fault(channels: Iterable[NDArray[np.uint8]]) -> Fault:
    """Of those that make a second unscorable. Without any, the stretch was too short to score."""
    counts = np.zeros(len(Fault))
    for faults in channels:
        counts += np.bincount(faults[~is_scorable(faults)], minlength=len(Fault))
    counts[Fault.FRAGMENT] = 0.5  # it follows from the faults around it, which say more
    return Fault(int(counts.argmax()))


def warn_of_faults(channels: Iterable[ChannelQuality]) -> Iterator[str]:
    """Name each channel that was often unscorable, with the commonest cause.

    Windows that a device chose not to send are no fault of anyone's.
    """
    for channel in channels:
        faults = np.where(channel.faults == Fault.NOT_SENT, 0, channel.faults).astype(np.uint8)
        if (share := 1 - is_scorable(faults).mean()) >= WARN_FROM_UNSCORABLE_SHARE:
            advice = commonest_fault([faults]).advice
            yield f"{channel.label} is unscorable {share:.0%} of the time, mostly from {advice}."
