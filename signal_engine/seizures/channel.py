"""One channel, second by second: its measurements, and the rows that the trees read."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault, mark, mark_unsent
from signal_engine.core.recording import Channel, Recording, Span
from signal_engine.core.results import Progress, ignore_progress, part_of
from signal_engine.core.units import microvolts_in
from signal_engine.patterns.amplitude import microvolts_per_unit
from signal_engine.patterns.kinds import ARTEFACTS
from signal_engine.patterns.recogniser import recognise, shipped_recogniser
from signal_engine.patterns.windows import DEVICE_RATE_HZ
from signal_engine.preprocessing import runs_of, whole_seconds
from signal_engine.quality.eeg import check_eeg
from signal_engine.quality.sensors import NO_SENSORS, Sensors
from signal_engine.recovery.packets import resized
from signal_engine.resampling import Block, blocks, read_evenly
from signal_engine.seizures.features import POWER_COUNT, RATE_HZ, WINDOW_S, measure_windows
from signal_engine.threads import map_in_threads, one_blas_thread

CONTEXT_S = 9
BASELINE_REACH_S = 900
UNKNOWN_SIZE = -20.0

# A seizure can look like noise, motion or drift, so only these stop the search.
_BLINDING_FAULTS = (Fault.MISSING, Fault.FLAT, Fault.CLIPPED, Fault.HUM, Fault.IMPEDANCE)
_BASELINE_PERCENTILE = 20
_BASELINE_STEP_S = 60
_MARGIN_S = 6
_WAVE = POWER_COUNT - 2


@dataclass(frozen=True, eq=False)
class Measured:
    """A row a second: the features, then the log-odds of `ARTEFACTS`. Rows that are not
    `is_searched` mean nothing."""

    rows: NDArray[np.float32]
    is_searched: NDArray[np.bool_]
    faults: NDArray[np.uint8]
    is_in_volts: bool

    @property
    def has_baseline(self) -> bool:
        """Whether there is so much unbroken signal that most of it must be background."""
        lengths_s = [run.stop - run.start for run in runs_of(self.is_searched)]
        is_mostly_there = sum(lengths_s) > len(self.is_searched) / 2
        return (
            sum(lengths_s) if is_mostly_there else max(lengths_s, default=0)
        ) >= BASELINE_REACH_S


def measure_in(
    recording: Recording,
    channel: Channel,
    sensors: Sensors = NO_SENSORS,
    progress: Progress = ignore_progress,
) -> Measured:
    """With the faults as a reader should see them: a device's single window is no fragment."""
    measured = measure_channel(channel, whole_seconds(recording.duration_s), sensors, progress)
    measured.faults[(measured.faults == Fault.FRAGMENT) & measured.is_searched] = Fault.NONE
    mark_unsent(measured.faults, recording, channel)
    return measured


@one_blas_thread()
def measure_channel(
    channel: Channel,
    second_count: int,
    sensors: Sensors = NO_SENSORS,
    progress: Progress = ignore_progress,
) -> Measured:
    faults = check_eeg(channel, second_count, sensors, progress=part_of(progress, 0, 0.2)).faults
    gain = microvolts_per_unit(channel)

    def read(block: Block) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        progress(0.2 + 0.8 * block.seconds.start / second_count)
        whole_s = -(-block.window.duration_s // WINDOW_S) * WINDOW_S
        samples, is_known = read_evenly(channel, Span(block.window.onset_s, whole_s), RATE_HZ)
        return gain * (samples - samples.mean()), is_known

    parts = list(map_in_threads(_measure_block, map(read, blocks(second_count, _MARGIN_S))))
    rows, is_whole = (np.concatenate(each)[:second_count] for each in zip(*parts, strict=True))
    is_searched = ~np.isin(faults, _BLINDING_FAULTS)
    for run in runs_of(is_searched):
        # A second at the edge of a stretch takes the nearest window that lies inside it.
        inner = run.start + 1 + np.flatnonzero(is_whole[run][1:-1])
        if len(inner):
            rows[run] = rows[np.clip(np.arange(run.start, run.stop), inner[0], inner[-1])]
        is_searched[run] = len(inner) > 0
    mark(faults, ~is_searched, Fault.FRAGMENT)
    return Measured(rows, is_searched, faults, microvolts_in(channel.unit) is not None)


def _measure_block(
    read: tuple[NDArray[np.float64], NDArray[np.bool_]],
) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    samples_uv, is_known = read
    recognisers = {each: shipped_recogniser(each) for each in ARTEFACTS}
    windows_uv = resized(samples_uv.reshape(-1, WINDOW_S * RATE_HZ), WINDOW_S * DEVICE_RATE_HZ)
    log_odds = scipy.special.logit(recognise(recognisers, windows_uv).clip(1e-4, 1 - 1e-4))
    rows = np.hstack([measure_windows(samples_uv), log_odds.repeat(WINDOW_S, axis=0)[1:-1]])
    is_known_second = np.asarray(is_known.reshape(-1, RATE_HZ).all(axis=1))
    is_whole = is_known_second[:-2] & is_known_second[1:-1] & is_known_second[2:]
    inside = slice(_MARGIN_S - 1, 1 - _MARGIN_S)
    return rows[inside], is_whole[inside]


def tree_inputs(measured: Measured, *, with_size: bool) -> NDArray[np.float32]:
    """Shape, size and the rise over the channel's own quiet; then the mean of each around it."""
    powers, is_searched = measured.rows[:, :POWER_COUNT], measured.is_searched
    size = powers[:, _WAVE:] if with_size else np.full((len(powers), 2), UNKNOWN_SIZE)
    shares = np.delete(powers - powers[:, [_WAVE]], _WAVE, axis=1)
    rise = powers - _baseline(mean_around(powers, is_searched, 5), is_searched)
    own = np.hstack([shares, size, rise, measured.rows[:, POWER_COUNT:]], dtype=np.float32)
    return np.hstack([own, mean_around(own, is_searched, CONTEXT_S)], dtype=np.float32)


def mean_around(
    rows: NDArray[np.floating], is_counted: NDArray[np.bool_], width_s: int
) -> NDArray[np.floating]:
    weights = is_counted.reshape(-1, *[1] * (rows.ndim - 1)).astype(rows.dtype)
    totals, shares = (
        scipy.ndimage.uniform_filter1d(each, width_s, axis=0, mode="constant")
        for each in (np.where(weights > 0, rows, 0), weights)
    )
    return np.asarray(totals / np.maximum(shares, 1e-3))


def _baseline(powers: NDArray[np.floating], is_searched: NDArray[np.bool_]) -> NDArray[np.floating]:
    baseline = np.zeros_like(powers)
    for first in range(0, len(powers), _BASELINE_STEP_S):
        near = slice(max(0, first - BASELINE_REACH_S), first + _BASELINE_STEP_S + BASELINE_REACH_S)
        if len(rows := powers[near][is_searched[near]]):
            thinned = rows[:: 1 + len(rows) // 400]
            quiet = np.percentile(thinned, _BASELINE_PERCENTILE, axis=0)
            baseline[first : first + _BASELINE_STEP_S] = quiet
    return baseline
