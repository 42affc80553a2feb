"""An EEG channel, second by second: its spectrum, and whether it can be scored."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault, is_scorable, mark
from signal_engine.core.recording import Channel
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.preprocessing import (
    BIN_HZ,
    PIECE_SAMPLES,
    Frames,
    band,
    frames_by_second,
    runs_of,
)
from signal_engine.quality.drift import mark_drift
from signal_engine.quality.frames import EEG_BAND, TOP_HZ, check_frames
from signal_engine.quality.sensors import NO_SENSORS, Sensors
from signal_engine.threads import map_in_threads, one_blas_thread
from signal_engine.wave_shapes import SHAPE_NAMES, measure_shapes
from signal_engine.wavelet_bands import DETAILS, measure_details

# Clear of mains, and of the 30 Hz carrier with which some devices measure impedance.
FAST_BANDS_HZ = ((21.0, 28.5), (31.5, 44.0))
LOWEST_FAST_RATE_HZ = 96.0

FLAT_AMPLITUDE_RATIO = 1 / 20  # against the channel's median
MOTION_AMPLITUDE_RATIO = 8.0  # against the channel's median; slow-wave sleep stays below
MOVING_AMPLITUDE_RATIO = 2.5  # the same, while an accelerometer moves too
# Power density below 13 Hz against above, which is 1 in white noise. A longer look is surer.
NOISE_TILT_BY_WINDOW_S = {9: 1.45, 61: 1.2}
NOISE_HOLE_S = 9
SHORTEST_STRETCH_S = 4


@dataclass(frozen=True, eq=False)
class CheckedSpectra:
    """A row a second. Powers are in units of `median_power`, and zero where it is unscorable.

    `power` reaches to `TOP_HZ`. `fast` has `FAST_BANDS_HZ`, or is None if the rate is too low.
    `detail` and `burstiness` are those of `measure_details`, `shapes` that of `measure_shapes`.
    """

    power: NDArray[np.float32]
    fast: NDArray[np.float32] | None
    detail: NDArray[np.float32]
    burstiness: NDArray[np.float32]
    shapes: NDArray[np.float32]
    faults: NDArray[np.uint8]
    median_power: float

    @property
    def scorable(self) -> NDArray[np.bool_]:
        return is_scorable(self.faults)


class MeasuredFrames(NamedTuple):
    """A row a second, each from its own frame alone. Powers are shares of `level`."""

    power: NDArray[np.float32]
    fast: NDArray[np.float32]
    detail: NDArray[np.float32]
    burstiness: NDArray[np.float32]
    shapes: NDArray[np.float32]
    level: NDArray[np.float64]
    mean: NDArray[np.float64]
    faults: NDArray[np.uint8]


def check_eeg(
    channel: Channel,
    second_count: int,
    sensors: Sensors = NO_SENSORS,
    *,
    progress: Progress = ignore_progress,
    piece_samples: int = PIECE_SAMPLES,
) -> CheckedSpectra:
    """Read a channel of 50 Hz or more once, and judge each of `second_count` seconds."""
    measured = unmeasured(second_count)
    pieces = frames_by_second(channel, piece_samples=piece_samples)
    with one_blas_thread():
        for done_s in map_in_threads(partial(measure_frames, measured), pieces):
            progress(done_s / second_count)
        return judge_frames(measured, channel, sensors)


def unmeasured(second_count: int) -> MeasuredFrames:
    widths = (EEG_BAND.stop, len(FAST_BANDS_HZ), len(DETAILS), len(DETAILS), len(SHAPE_NAMES))
    power, fast, detail, burstiness, shapes = (
        np.zeros((second_count, each), np.float32) for each in widths
    )
    level, mean = np.zeros((2, second_count))
    faults = np.full(second_count, Fault.MISSING, np.uint8)
    return MeasuredFrames(power, fast, detail, burstiness, shapes, level, mean, faults)


def measure_frames(into: MeasuredFrames, frames: Frames) -> int:
    """Returns the second that it has reached."""
    rows, checked = frames.seconds, check_frames(frames.samples)
    into.level[rows], into.mean[rows], into.faults[rows] = (
        checked.level,
        checked.mean,
        checked.faults,
    )
    into.power[rows] = checked.power[:, : EEG_BAND.stop]
    for column, edges in enumerate(FAST_BANDS_HZ):
        into.fast[rows, column] = checked.power[:, band(*edges)].sum(axis=1)
    into.detail[rows], into.burstiness[rows] = measure_details(checked.transform)
    into.shapes[rows] = measure_shapes(checked.transform)
    return int(rows.stop)


def judge_frames(measured: MeasuredFrames, channel: Channel, sensors: Sensors) -> CheckedSpectra:
    """Each second against the others. It takes over the arrays of `measured`, and changes them."""
    power, fast, detail, burstiness, shapes, level, mean, faults = measured
    sensors.mark_impedance(channel, faults)
    _mark_noise(faults, power)
    mark_drift(faults, power, level, mean)
    median_power = float(np.median(level[usable])) if (usable := is_scorable(faults)).any() else 1.0
    level /= median_power
    mark(faults, level < FLAT_AMPLITUDE_RATIO**2, Fault.FLAT)
    mark(faults, level > MOTION_AMPLITUDE_RATIO**2, Fault.MOTION)
    mark(faults, (level > MOVING_AMPLITUDE_RATIO**2) & sensors.is_moving, Fault.MOTION)
    _mark_fragments(faults)
    for shares in (power, fast, detail):
        shares *= np.where(is_scorable(faults), level, 0.0).astype(np.float32)[:, None]
    has_fast = channel.rate_hz >= LOWEST_FAST_RATE_HZ
    return CheckedSpectra(
        power, fast if has_fast else None, detail, burstiness, shapes, faults, median_power
    )


def _mark_noise(faults: NDArray[np.uint8], power: NDArray[np.float32]) -> None:
    """EEG falls with frequency; amplifier noise and strong muscle activity do not."""
    usable = is_scorable(faults)
    slow_bins = band(BIN_HZ, 12.5)
    # The slowest bins count most: they are the last that muscle activity covers.
    weights = 1 / np.arange(slow_bins.start, slow_bins.stop, dtype=np.float32)
    slow = (power[:, slow_bins] @ (weights / weights.sum()))[usable]
    fast = power[:, band(13.0, TOP_HZ)].mean(axis=1)[usable]
    noisy = np.zeros(len(slow), bool)
    for window_s, tilt in NOISE_TILT_BY_WINDOW_S.items():
        untilted = (slow < tilt * fast).astype(np.float64)
        noisy |= scipy.ndimage.uniform_filter1d(untilted, window_s) > 0.5
    noisy = scipy.ndimage.grey_closing(noisy, NOISE_HOLE_S)
    faults[np.flatnonzero(usable)[noisy]] = Fault.NOISE


def _mark_fragments(faults: NDArray[np.uint8]) -> None:
    for run in runs_of(is_scorable(faults)):
        if run.stop - run.start < SHORTEST_STRETCH_S:
            faults[run] = Fault.FRAGMENT
