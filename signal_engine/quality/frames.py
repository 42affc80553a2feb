"""The faults that show in a single frame of a biopotential.

Every test is a ratio or a count, so gain, offset, polarity and unit play no part.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import Fault, mark
from signal_engine.core.recording import Channel
from signal_engine.preprocessing import FRAME_S, band, power_of, tapered_transform

# Anti-alias filters bend the spectrum above this when the rate is 50 Hz.
TOP_HZ = 20.5
LOWEST_RATE_HZ = 50.0
EEG_BAND = band(1.0, TOP_HZ)
TRANSFORM_BAND = band(0.0, 50.0)
MAINS_HZ = (50.0, 60.0)

FLAT_RUN_SHARE = 0.25  # of a frame at one value
CLIPPED_SHARE = 0.08  # of a frame at its highest or lowest value
HUM_POWER_RATIO = 100.0  # power above the EEG band against power in it
FEWEST_VALUES = 8
MAINS_SHARE = 0.5  # of all the power above 1 Hz
FOLDED_MAINS_SHARE = 0.95  # the same, where a rhythm could have its frequency
TONE_SHARE = 0.995  # of the EEG band's power within 1 Hz of its peak


@dataclass(frozen=True, eq=False)
class CheckedFrames:
    """`level` is the power in `EEG_BAND`. `transform` and `power` are in units that make it one,
    so they fit in 32 bits whatever the channel's unit."""

    transform: NDArray[np.complexfloating]
    power: NDArray[np.floating]
    level: NDArray[np.float64]
    mean: NDArray[np.float64]
    faults: NDArray[np.uint8]


def is_fast_enough(channel: Channel) -> bool:
    # A rate worked out from timestamps can fall a hair short of its nominal value.
    return round(channel.rate_hz, 1) >= LOWEST_RATE_HZ


def check_frames(frames: NDArray[np.float64]) -> CheckedFrames:
    scaled, lowest, swing, faults = check_range(frames)
    transform = tapered_transform(scaled)
    power = power_of(transform)
    level, above = power[:, EEG_BAND].sum(axis=1), power[:, EEG_BAND.stop :].sum(axis=1)
    folded = mains_bands(frames.shape[1] / FRAME_S)
    mains = sum(power[:, each].sum(axis=1) for each in folded if each.start >= EEG_BAND.stop)
    mark(faults, mains > MAINS_SHARE * (level + above), Fault.MILD_HUM)
    # A straight ramp leaves nothing but rounding error once its drift is removed.
    mark(faults, level + above <= 1e-12, Fault.FLAT)
    is_drowned = above > HUM_POWER_RATIO * level
    if is_drowned.any():
        mark(faults, is_drowned & _is_tone(power[:, EEG_BAND.stop :], MAINS_SHARE), Fault.HUM)
        mark(faults, is_drowned, Fault.NOISE)
    mark(faults, _is_tone(power[:, EEG_BAND], TONE_SHARE), Fault.HUM)
    for each in (each for each in folded if 0 < each.start < EEG_BAND.stop):
        mark(faults, power[:, each].sum(axis=1) > FOLDED_MAINS_SHARE * (level + above), Fault.HUM)
    mark_clipping(faults, scaled)
    gain = 1 / np.where(level > 1e-20, level, np.inf)[:, None]
    mean = lowest + swing * scaled.mean(axis=1)
    power *= gain
    return CheckedFrames(
        transform[:, TRANSFORM_BAND] * np.sqrt(gain), power, level * swing**2, mean, faults
    )


def check_range(
    frames: NDArray[np.float64],
) -> tuple[NDArray[np.float32], NDArray[np.float64], NDArray[np.float64], NDArray[np.uint8]]:
    """Frames scaled to run from 0 to 1; their lowest values and swings; lost or flat seconds."""
    lowest, highest = frames.min(axis=1), frames.max(axis=1)
    lost = ~(np.isfinite(lowest) & np.isfinite(highest))
    if lost.any():
        frames, lowest[lost], highest[lost] = np.where(lost[:, None], 0.0, frames), 0.0, 0.0
    swing = highest - lowest
    scaled = np.empty(frames.shape, np.float32)
    np.divide(frames - lowest[:, None], np.where(swing > 0, swing, 1.0)[:, None], out=scaled)
    faults = np.zeros(len(frames), np.uint8)
    mark(faults, lost, Fault.MISSING)
    mark(faults, _holds_one_value(frames), Fault.FLAT)
    return scaled, lowest, swing, faults


def mains_bands(rate_hz: float) -> list[slice]:
    """Where mains lies, or where a rate too low for it has folded it to."""
    folded_hz = {abs(each - rate_hz * round(each / rate_hz)) for each in MAINS_HZ}
    return [band(max(0.0, each - 1), each + 1) for each in sorted(folded_hz)]


def mark_clipping(faults: NDArray[np.uint8], scaled: NDArray[np.float32]) -> None:
    """A few counts of noise sit at their extremes too, but are a dead channel."""
    at_extremes = ((scaled == 0) | (scaled == 1)).view(np.uint8).sum(axis=1, dtype=np.int32)
    # Every frame has one highest and one lowest sample, which says nothing.
    is_clipped = at_extremes - 2 >= CLIPPED_SHARE * scaled.shape[1]
    if is_clipped.any():
        is_dead = is_clipped.copy()
        steps = np.count_nonzero(np.diff(np.sort(scaled[is_clipped])), axis=1)
        is_dead[is_clipped] = steps < FEWEST_VALUES
        mark(faults, is_dead, Fault.FLAT)
        mark(faults, is_clipped, Fault.CLIPPED)


def _holds_one_value(frames: NDArray[np.float64]) -> NDArray[np.bool_]:
    run = max(3, round(FLAT_RUN_SHARE * frames.shape[1]))
    # Such a run shows in every third-of-a-run sample, which rules out most frames cheaply.
    sparse = frames[:, :: run // 3].copy()
    repeats = sparse[:, 1:] == sparse[:, :-1]
    holds = np.asarray((repeats[:, 1:] & repeats[:, :-1]).any(axis=1))
    if holds.any():
        changes = np.cumsum(np.diff(frames[holds], prepend=np.nan) != 0, axis=1, dtype=np.int32)
        holds[holds] = (changes[:, run:] == changes[:, :-run]).any(axis=1)
    return holds


def _is_tone(power: NDArray[np.floating], share: float) -> NDArray[np.bool_]:
    """Finds mains wherever the sampling rate has folded it, and test signals."""
    total = power.sum(axis=1)
    is_tone = np.asarray(power.max(axis=1) > share * total / 3)  # a tone's highest bin has more
    distance = np.arange(power.shape[1]) - power[is_tone].argmax(axis=1)[:, None]
    is_tone[is_tone] = (power[is_tone] * (abs(distance) <= 2)).sum(axis=1) > share * total[is_tone]
    return is_tone
