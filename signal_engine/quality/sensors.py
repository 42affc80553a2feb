"""What a recording's impedance and acceleration channels say about its electrodes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault
from signal_engine.core.recording import Channel, Recording, Role
from signal_engine.preprocessing import frames_by_second
from signal_engine.resampling import held_by_second

BIOPOTENTIALS = (Role.EEG, Role.MIXED, Role.EOG, Role.EMG, Role.ECG)
IMPEDANCE_LIMIT_OHM = 10_000.0
READING_HOLDS_S = 60.0  # some devices measure it only now and then
MOVING_G = 0.05  # the standard deviation of an axis over a frame
MOVING_RATIO = 10.0  # the same against the axis' median, when its unit is unknown
LOWEST_ACCELERATION_RATE_HZ = 4.0

_BY_ORDER = "No impedance channel names an electrode, so they were paired in order; check that."
_OHMS_BY_UNIT = {"ohm": 1.0, "kohm": 1e3, "megohm": 1e6}
G_BY_UNIT = {"g": 1.0, "mg": 1e-3, "m/s2": 1 / 9.81, "m/s^2": 1 / 9.81, "m/s²": 1 / 9.81}
_GENERIC = re.compile(r"imp(edan[cz]e?)?|\b(eeg|exg|bte|mixed|channel|ch|ear|ref|z)(?![a-z])")
_SIDES = {"left": "l", "right": "r"}


@dataclass(frozen=True, eq=False)
class Sensors:
    """By second. `high_impedance` is by the label of the channel that it concerns."""

    high_impedance: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    is_moving: NDArray[np.bool_] | bool = False
    warnings: tuple[str, ...] = ()

    def mark_impedance(self, channel: Channel, faults: NDArray[np.uint8]) -> None:
        """It takes the place of the faults that it causes, since it says what to do."""
        if (is_high := self.high_impedance.get(channel.label)) is not None:
            faults[is_high & (faults != Fault.MISSING)] = Fault.IMPEDANCE


NO_SENSORS = Sensors()


def read_sensors(recording: Recording, second_count: int) -> Sensors:
    high: dict[str, NDArray[np.bool_]] = {}
    paired, is_by_order = _pair_meters(recording)
    warnings = [_BY_ORDER] if is_by_order else []
    for meter, electrodes in zip(recording.channels_of(Role.IMPEDANCE), paired, strict=True):
        if (ohms_per_unit := _ohms_per_unit(meter.unit)) is None:
            warnings.append(f"{meter.label} was not used: set its unit to Ohm or kOhm.")
        elif not electrodes:
            warnings.append(f"{meter.label} was not used: its name matches no other channel's.")
        else:
            is_high = (
                held_by_second(meter, second_count, READING_HOLDS_S) * ohms_per_unit
                > IMPEDANCE_LIMIT_OHM
            )
            high |= {each.label: high.get(each.label, False) | is_high for each in electrodes}
    is_moving = np.zeros(second_count, bool)
    for axis in recording.channels_of(Role.ACCELERATION):
        if axis.rate_hz >= LOWEST_ACCELERATION_RATE_HZ:
            is_moving |= _is_moving(axis, second_count)
        else:
            warnings.append(f"{axis.label} was not used: it is too slow to show motion.")
    return Sensors(high, is_moving, tuple(warnings))


def latest_impedances_kohm(recording: Recording) -> dict[str, float]:
    """By the label of the channel that each concerns."""
    found: dict[str, float] = {}
    meters = recording.channels_of(Role.IMPEDANCE)
    for meter, electrodes in zip(meters, _pair_meters(recording)[0], strict=True):
        values, ohms_per_unit = meter.samples[:], _ohms_per_unit(meter.unit)
        if ohms_per_unit and len(known := values[np.isfinite(values)]):
            found |= {each.label: float(known[-1]) * ohms_per_unit / 1000 for each in electrodes}
    return found


def _pair_meters(recording: Recording) -> tuple[list[list[Channel]], bool]:
    """Each meter's channels, and whether they were paired only by their order."""
    meters, signals = recording.channels_of(Role.IMPEDANCE), recording.channels_of(*BIOPOTENTIALS)
    named = [_best_named(meter, signals) for meter in meters]
    if any(named) or not meters:
        return named, False
    if len(meters) == 1:
        return [signals], False
    eeg = recording.channels_of(Role.EEG, Role.MIXED)
    in_order = next((each for each in (signals, eeg) if len(each) == len(meters)), [])
    return [[each] for each in in_order] or named, bool(in_order)


def _best_named(meter: Channel, signals: list[Channel]) -> list[Channel]:
    shared = [len(_naming_words(meter.label) & _naming_words(each.label)) for each in signals]
    return [each for each, count in zip(signals, shared, strict=True) if count == max(1, *shared)]


def _naming_words(label: str) -> set[str]:
    """Such as 1 from Imp1 or ExG 1, and o1 and m2 from EEG O1-M2."""
    words = re.findall(r"[^\W_]+", _GENERIC.sub(" ", label.lower().replace("_", " ")))
    return {_SIDES.get(word, word) for word in words}


def _ohms_per_unit(unit: str) -> float | None:
    spelled = re.sub("[Ω\u2126]", "ohm", unit.strip()).replace(" ", "")
    return _OHMS_BY_UNIT.get(re.sub("^M", "meg", spelled).lower().removesuffix("s"))


def _is_moving(axis: Channel, second_count: int) -> NDArray[np.bool_]:
    unrest = np.zeros(second_count)
    for frames in frames_by_second(axis):
        with np.errstate(invalid="ignore"):
            unrest[frames.seconds] = np.nan_to_num(frames.samples.std(axis=1))
    if g_per_unit := G_BY_UNIT.get(axis.unit.lower()):
        limit = MOVING_G / g_per_unit
    else:
        limit = MOVING_RATIO * float(np.median(unrest[unrest > 0])) if unrest.any() else np.inf
    # An electrode takes a moment to settle.
    return np.asarray(scipy.ndimage.maximum_filter1d(unrest > limit, 3))
