"""Which seconds of an EEG channel can be scored, and why the others cannot.

Every test is a ratio or a count, so gain, offset, polarity and unit play no part.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from signal_engine.core.recording import Channel
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.preprocessing import (
    BIN_HZ,
    PIECE_SAMPLES,
    band,
    frames_by_second,
    power_spectra,
    runs_of,
)

# Anti-alias filters bend the spectrum above this when the rate is 50 Hz.
TOP_HZ = 20.5
EEG_BAND = band(1.0, TOP_HZ)

FLAT_RUN_SHARE = 0.25  # of a frame at one value
FLAT_AMPLITUDE_RATIO = 1 / 20  # against the channel's median
CLIPPED_SHARE = 0.08  # of a frame at its highest or lowest value
HUM_POWER_RATIO = 100.0  # power above the EEG band against power in it
TONE_SHARE = 0.995  # of the EEG band's power within 1 Hz of its peak
MOTION_AMPLITUDE_RATIO = 8.0  # against the channel's median; slow-wave sleep stays below
# Power density below 13 Hz against above, which is 1 in white noise. A longer look is surer.
NOISE_TILT_BY_WINDOW_S = {9: 1.45, 61: 1.2}
NOISE_HOLE_S = 9
SHORTEST_STRETCH_S = 4


class Fault(IntEnum):
    """Why a second cannot be scored."""

    NONE = 0
    MISSING = 1
    FLAT = 2
    CLIPPED = 3
    HUM = 4
    NOISE = 5
    MOTION = 6
    FRAGMENT = 7


@dataclass(frozen=True, eq=False)
class CheckedSpectra:
    """A row a second: power up to `TOP_HZ`, in units of the channel's median, and a `Fault`."""

    power: NDArray[np.float32]
    faults: NDArray[np.uint8]

    @property
    def scorable(self) -> NDArray[np.bool_]:
        return np.asarray(self.faults == Fault.NONE)


def check_eeg(
    channel: Channel,
    second_count: int,
    *,
    progress: Progress = ignore_progress,
    piece_samples: int = PIECE_SAMPLES,
) -> CheckedSpectra:
    """Read a channel of 50 Hz or more once, and judge each of `second_count` seconds."""
    power = np.zeros((second_count, EEG_BAND.stop), np.float32)
    level = np.zeros(second_count)
    faults = np.full(second_count, Fault.MISSING, np.uint8)
    for frames in frames_by_second(channel, piece_samples=piece_samples):
        rows = frames.seconds
        power[rows], level[rows], faults[rows] = _check_frames(frames.samples)
        progress(rows.stop / second_count)
    _mark_noise(faults, power)
    relative_level = _relative_to_median(level, faults == Fault.NONE)
    _mark(faults, relative_level < FLAT_AMPLITUDE_RATIO**2, Fault.FLAT)
    _mark(faults, relative_level > MOTION_AMPLITUDE_RATIO**2, Fault.MOTION)
    _mark_fragments(faults)
    power *= np.where(faults == Fault.NONE, relative_level, 0.0)[:, None]
    return CheckedSpectra(power, faults)


def _check_frames(
    frames: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.uint8]]:
    """Return spectral shape, level and fault. The shape fits in float32 whatever the unit."""
    faults = np.zeros(len(frames), np.uint8)
    lost = np.asarray(~np.isfinite(frames).all(axis=1))
    frames = np.where(lost[:, None], 0.0, frames)
    power = power_spectra(frames)
    level = power[:, EEG_BAND].sum(axis=1)
    _mark(faults, lost, Fault.MISSING)
    _mark(faults, _holds_one_value(frames), Fault.FLAT)
    _mark(faults, power[:, EEG_BAND.stop :].sum(axis=1) > HUM_POWER_RATIO * level, Fault.HUM)
    # A straight ramp leaves nothing but rounding error once its drift is removed.
    _mark(faults, np.sqrt(level) <= 1e-6 * np.ptp(frames, axis=1), Fault.FLAT)
    _mark(faults, _is_tone(power[:, EEG_BAND]), Fault.HUM)
    _mark(faults, _share_at_extremes(frames) >= CLIPPED_SHARE, Fault.CLIPPED)
    shape = power[:, : EEG_BAND.stop] / np.where(level > 0, level, np.inf)[:, None]
    return shape, level, faults


def _mark(faults: NDArray[np.uint8], where: NDArray[np.bool_], fault: Fault) -> None:
    """A second keeps the first fault found in it."""
    faults[where & (faults == Fault.NONE)] = fault


def _holds_one_value(frames: NDArray[np.float64]) -> NDArray[np.bool_]:
    run = round(FLAT_RUN_SHARE * frames.shape[1])
    changes = np.cumsum(frames[:, 1:] != frames[:, :-1], axis=1, dtype=np.int32)
    return np.asarray((changes[:, run:] == changes[:, :-run]).any(axis=1))


def _share_at_extremes(frames: NDArray[np.float64]) -> NDArray[np.float64]:
    lowest, highest = frames.min(axis=1, keepdims=True), frames.max(axis=1, keepdims=True)
    # Every frame has one highest and one lowest sample, which says nothing.
    repeats = np.count_nonzero((frames == lowest) | (frames == highest), axis=1) - 2
    return np.asarray(repeats / frames.shape[1])


def _is_tone(power: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Finds mains that a low sampling rate has folded into the EEG band, and test signals."""
    near_peak = np.abs(np.arange(power.shape[1]) - power.argmax(axis=1)[:, None]) <= 2
    return np.asarray((power * near_peak).sum(axis=1) > TONE_SHARE * power.sum(axis=1))


def _mark_noise(faults: NDArray[np.uint8], power: NDArray[np.float32]) -> None:
    """EEG falls with frequency; amplifier noise and strong muscle activity do not."""
    usable = faults == Fault.NONE
    slow_bins = band(BIN_HZ, 12.5)
    # The slowest bins count most: they are the last that muscle activity covers.
    weights = 1 / np.arange(slow_bins.start, slow_bins.stop, dtype=np.float32)
    slow = (power[:, slow_bins] @ (weights / weights.sum()))[usable]
    fast = power[:, band(13.0, TOP_HZ)].mean(axis=1)[usable]
    noisy = np.zeros(len(slow), bool)
    for window_s, tilt in NOISE_TILT_BY_WINDOW_S.items():
        untilted = (slow < tilt * fast).astype(np.float64)
        noisy |= ndimage.uniform_filter1d(untilted, window_s) > 0.5
    noisy = ndimage.grey_closing(noisy, NOISE_HOLE_S)
    faults[np.flatnonzero(usable)[noisy]] = Fault.NOISE


def _relative_to_median(
    level: NDArray[np.float64], usable: NDArray[np.bool_]
) -> NDArray[np.float64]:
    return level / float(np.median(level[usable])) if usable.any() else np.ones_like(level)


def _mark_fragments(faults: NDArray[np.uint8]) -> None:
    for run in runs_of(faults == Fault.NONE):
        if run.stop - run.start < SHORTEST_STRETCH_S:
            faults[run] = Fault.FRAGMENT
