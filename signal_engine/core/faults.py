"""What can be wrong with a second of signal."""

from dataclasses import dataclass
from enum import IntEnum
from math import ceil

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Channel, Delivery, Recording


class Fault(IntEnum):
    """The numbers are stored with runs, so they never change."""

    NONE = 0
    MISSING = 1
    FLAT = 2
    CLIPPED = 3
    HUM = 4
    NOISE = 5
    MOTION = 6
    FRAGMENT = 7
    IMPEDANCE = 8
    DRIFT = 9
    MILD_HUM = 10  # the signal beneath it can still be used
    NOT_SENT = 11  # a PROS device saw no pattern in it

    @property
    def reason(self) -> str:
        """One word, for events and scripts."""
        return "mains" if self in (Fault.HUM, Fault.MILD_HUM) else self.name.lower()

    @property
    def label(self) -> str:
        return "mild mains" if self is Fault.MILD_HUM else self.reason.replace("_", " ")

    @property
    def advice(self) -> str:
        """The cause, and what to do about it."""
        return _ADVICE[self]


_ADVICE = {
    Fault.MISSING: "gaps or lost samples; check the link to the device",
    Fault.FLAT: "a flat signal; check that the electrode is connected",
    Fault.CLIPPED: "clipping; check the gain and the electrode",
    Fault.HUM: "mains hum or another steady tone; check the electrode and the ground",
    Fault.NOISE: "noise or muscle activity; check the electrode's contact",
    Fault.MOTION: "movement; check that the sensor and its leads are secure",
    Fault.FRAGMENT: "stretches too short to score; check the electrode and the link",
    Fault.IMPEDANCE: "an impedance over 10 kΩ; clean the skin and add gel",
    Fault.DRIFT: "a wandering baseline; check that the electrode is not loose",
    Fault.MILD_HUM: "mains hum; check the ground and move away from power leads",
    Fault.NOT_SENT: "windows that the device did not send; it saw no pattern in them",
}


@dataclass(frozen=True, eq=False)
class ChannelQuality:
    """A channel's `Fault` in each second."""

    label: str
    faults: NDArray[np.uint8]

    @property
    def scorable(self) -> NDArray[np.bool_]:
        return is_scorable(self.faults)

    def shares(self) -> dict[Fault, float]:
        """Of the time, for each fault that occurs."""
        counts = enumerate(np.bincount(self.faults).tolist())
        return {Fault(code): count / len(self.faults) for code, count in counts if code and count}


def is_scorable(faults: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return np.asarray((faults == Fault.NONE) | (faults == Fault.MILD_HUM))


def mark(faults: NDArray[np.uint8], where: NDArray[np.bool_], fault: Fault) -> None:
    """A second keeps the first fault that makes it unscorable."""
    faults[where & is_scorable(faults)] = fault


def mark_unsent(faults: NDArray[np.uint8], recording: Recording, channel: Channel) -> None:
    place = recording.channels.index(channel)
    for each in recording.recovery.stretches if recording.recovery else ():
        if each.channel == place and each.delivery is Delivery.NOT_SENT:
            faults[round(each.onset_s) : ceil(each.end_s)] = Fault.NOT_SENT
