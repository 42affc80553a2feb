"""What a biopotential meets between the skin and the radio."""

import numpy as np
import scipy
from numpy.typing import NDArray

from device_bridge.simulators import waves
from device_bridge.simulators.devices.simulation import Scenario
from device_bridge.simulators.sensors import CARRIER_HZ, CURRENT_NA
from device_bridge.simulators.waves import Signal

GAINS = np.array([1, 2, 4, 6, 8, 12, 24])
FULL_SCALE_UV = 25_000  # at a gain of 1: ±2.5 V behind a preamplifier of 100
LARGEST_COUNT = 2**23 - 1
STEP_UV = FULL_SCALE_UV / 2**23
PROTECTION_KOHM = 2.2
# As published for 3CA. They are set here, not derived from a circuit.
SUPPRESSION_DB = {"walking": 19.47, "driving": 11.87, "mains": 16.1}

_ATTACK_S, _RELEASE_S, _SETTLING_S = 0.01, 1.0, 0.002
_HEADROOM = 2
_MAINS_UV = 30
_SWAY = {
    "walking": (180, 1.8, 0.25),
    "driving": (70, 4, 3),
}  # µV RMS, and its band's centre and width


def at_rate(values: Signal, rate_hz: int) -> Signal:
    return np.asarray(scipy.signal.resample_poly(values, rate_hz, waves.RATE_HZ))


def interference(scenario: Scenario, rate_hz: int, random: np.random.Generator) -> Signal:
    """Mains, and the sway of leads and electrodes, in microvolts."""
    times_s = np.arange(scenario.duration_s * rate_hz) / rate_hz
    parts = {"mains": _MAINS_UV * np.sqrt(2) * np.sin(2 * np.pi * scenario.mains_hz * times_s)}
    if scenario.activity in _SWAY:
        size_uv, *band_hz = _SWAY[scenario.activity]
        length = scenario.duration_s * waves.RATE_HZ
        sway = waves.rhythm(random, length, *band_hz) + 0.4 * waves.background(random, length, 2)
        parts[scenario.activity] = size_uv * at_rate(sway, rate_hz)
    kept = (x * 10 ** (-SUPPRESSION_DB[name] / 20 * scenario.has_3ca) for name, x in parts.items())
    return np.asarray(sum(kept))


def carrier(kohms: Signal, rate_hz: int) -> Signal:
    """The voltage that the measuring current raises; `kohms` has a value for each second."""
    times_s = np.arange(len(kohms) * rate_hz) / rate_hz
    rms_uv = CURRENT_NA * (np.repeat(kohms, rate_hz) + PROTECTION_KOHM)
    return np.asarray(np.sqrt(2) * rms_uv * np.sin(2 * np.pi * CARRIER_HZ * times_s))


def measured_kohms(input_uv: Signal, rate_hz: int) -> Signal:
    """As firmware finds it each second, from the signal's size at the carrier's frequency."""
    tone = np.exp(-2j * np.pi * CARRIER_HZ * np.arange(rate_hz) / rate_hz)
    rms_uv = np.sqrt(2) * np.abs(input_uv.reshape(-1, rate_hz) @ tone) / rate_hz
    return np.asarray(np.maximum(rms_uv / CURRENT_NA - PROTECTION_KOHM, 0))


def controlled_gains(input_uv: Signal, rate_hz: int) -> NDArray[np.int64]:
    """Follows the peak envelope: down within 10 ms of a large signal, up 1 s after it."""
    size = max(2, round(_ATTACK_S * rate_hz))
    peaks = np.maximum.reduceat(np.abs(input_uv), np.arange(0, len(input_uv), size))
    held = 2 * round(_RELEASE_S * rate_hz / size / 2) + 1
    envelope = scipy.ndimage.maximum_filter1d(peaks, held, origin=held // 2, mode="constant")
    seen = np.r_[0, envelope[:-1]]  # a block's peak is known only when the block is over
    fitting = np.searchsorted(GAINS, FULL_SCALE_UV / (_HEADROOM * seen + 1e-9), "right")
    return np.repeat(GAINS[np.maximum(fitting - 1, 0)], size)[: len(input_uv)]


def digitised(input_uv: Signal, gains: NDArray[np.int64], rate_hz: int) -> NDArray[np.int32]:
    """The samples that are lost while a new gain settles are interpolated."""
    limits_uv = FULL_SCALE_UV / gains
    values_uv = np.clip(input_uv, -limits_uv, limits_uv)
    is_settling = np.zeros(len(gains), bool)
    for late in range(max(1, round(_SETTLING_S * rate_hz))):
        is_settling[np.minimum(np.flatnonzero(np.diff(gains)) + 1 + late, len(gains) - 1)] = True
    lost, known = np.flatnonzero(is_settling), np.flatnonzero(~is_settling)
    values_uv[lost] = np.interp(lost, known, values_uv[known])
    counts = np.rint(values_uv * gains / STEP_UV).clip(-LARGEST_COUNT, LARGEST_COUNT)
    return np.asarray(counts, np.int32)
