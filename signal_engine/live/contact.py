"""How well each sensor sits, from the last two seconds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from signal_engine.core.faults import Fault
from signal_engine.core.recording import Channel, Recording, Role
from signal_engine.preprocessing import FRAME_S
from signal_engine.quality.frames import check_frames, check_range, is_fast_enough, mark_clipping
from signal_engine.quality.sensors import BIOPOTENTIALS, IMPEDANCE_LIMIT_OHM, latest_impedances_kohm

GOOD, FAIR, POOR, UNKNOWN = "good", "fair", "poor", "unknown"
MOST_CHANNELS = 32


@dataclass(frozen=True)
class Contact:
    label: str
    state: str
    advice: str = ""
    kohm: float | None = None


def contacts_in(stretch: Recording, stated_kohm: Mapping[str, float]) -> Iterator[Contact]:
    """`stated_kohm` are the impedances that the device reports apart from its signals."""
    kohms = {**stated_kohm, **latest_impedances_kohm(stretch)}
    for channel in stretch.channels_of(*BIOPOTENTIALS, Role.PPG)[:MOST_CHANNELS]:
        fault, kohm = _fault(channel), kohms.get(channel.label)
        if kohm is not None and kohm * 1000 > IMPEDANCE_LIMIT_OHM:
            fault = Fault.IMPEDANCE
        # A device that sleeps or compresses sends no samples for much of the time.
        if fault is Fault.MISSING:
            yield Contact(channel.label, UNKNOWN if kohm is None else GOOD, "", kohm)
        elif fault is Fault.NONE:
            yield Contact(channel.label, GOOD, "", kohm)
        else:
            yield Contact(
                channel.label, FAIR if fault is Fault.MILD_HUM else POOR, fault.advice, kohm
            )


def _fault(channel: Channel) -> Fault:
    frame = np.asarray(channel.samples[-max(4, round(FRAME_S * channel.rate_hz)) :], float)[None]
    if frame.size < 4:
        return Fault.MISSING
    if channel.role is Role.PPG or not is_fast_enough(channel):
        scaled, _, _, faults = check_range(frame)
        mark_clipping(faults, scaled)
        return Fault(faults[0])
    fault = Fault(check_frames(frame).faults[0])
    return Fault.NONE if channel.role is Role.EMG and fault is Fault.NOISE else fault
