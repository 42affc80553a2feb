"""The quality of channels that are not EEG. Blinks and bursts are their signal, not a fault."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import Fault, is_scorable, mark
from signal_engine.core.recording import Channel, Role
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.preprocessing import band, frames_by_second, runs_of
from signal_engine.quality.frames import (
    check_frames,
    check_range,
    is_fast_enough,
    mains_bands,
    mark_clipping,
)
from signal_engine.quality.sensors import BIOPOTENTIALS, NO_SENSORS, Sensors
from signal_engine.resampling import held_by_second

MUSCLE_BAND = band(20.0, 100.0)
LOWEST_PULSE_RATE_HZ = 20.0
LONGEST_STILL_SKIN_S = 30


@dataclass(frozen=True, eq=False)
class CheckedSignal:
    """By second. `muscle_power` leaves out mains, and is NaN where it is not known."""

    faults: NDArray[np.uint8]
    muscle_power: NDArray[np.float64]


def check_signal(
    channel: Channel,
    second_count: int,
    sensors: Sensors = NO_SENSORS,
    *,
    progress: Progress = ignore_progress,
) -> CheckedSignal:
    faults = np.full(second_count, Fault.MISSING, np.uint8)
    muscle_power = np.full(second_count, np.nan)
    if channel.role in BIOPOTENTIALS and is_fast_enough(channel):
        for frames in frames_by_second(channel):
            checked = check_frames(frames.samples)
            faults[frames.seconds] = checked.faults
            for mains in mains_bands(channel.rate_hz):
                checked.power[:, mains] = 0
            muscle_power[frames.seconds] = checked.power[:, MUSCLE_BAND].sum(axis=1) * checked.level
            progress(frames.seconds.stop / second_count)
        if channel.role is Role.EMG:  # it is often filtered to hold nothing in the EEG's band
            faults[faults == Fault.NOISE] = Fault.NONE
    elif channel.role is Role.PPG and channel.rate_hz >= LOWEST_PULSE_RATE_HZ:
        for frames in frames_by_second(channel):
            scaled, _, _, found = check_range(frames.samples)
            mark_clipping(found, scaled)
            faults[frames.seconds] = found
            progress(frames.seconds.stop / second_count)
    else:
        values = held_by_second(channel, second_count, longest_hold_s=0)
        faults[np.isfinite(values)] = Fault.NONE
        if channel.role is Role.EDA:  # an electrode that has come off conducts nothing
            mark(faults, values == 0, Fault.FLAT)
            for run in runs_of(np.isclose(values[1:], values[:-1], rtol=1e-12, atol=0)):
                if run.stop - run.start >= LONGEST_STILL_SKIN_S:
                    faults[run.start : run.stop + 1] = Fault.FLAT
    sensors.mark_impedance(channel, faults)
    muscle_power[~is_scorable(faults)] = np.nan
    if channel.role in (*BIOPOTENTIALS, Role.PPG, Role.EDA):
        mark(faults, np.asarray(sensors.is_moving), Fault.MOTION)
    return CheckedSignal(faults, muscle_power)
