"""Recovery against a plain dense BSBL-BO, and of a whole day."""

import tempfile
import timeit
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from device_bridge import read_recording
from device_bridge.formats.pros.to_edf import write_edf
from device_bridge.formats.pros.writer import header_for, pros_records
from device_bridge.simulators.seizures import simulate_monitoring
from device_bridge.simulators.waves import RATE_HZ
from signal_engine.core.recording import Annotation, Channel, Role, Segment
from signal_engine.patterns.device import Device
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import WINDOW_S, read_windows
from signal_engine.recovery.bsbl import Bsbl
from signal_engine.recovery.matrices import Codec, matrix_for
from signal_engine.recovery.packets import measure as measure_window
from signal_engine.recovery.plain_bsbl import PlainBsbl
from signal_engine.recovery.prior import GENERAL, PriorRecovery, shipped_priors
from signal_engine.recovery.recovering import GENERAL_BASIS
from signal_engine.recovery.similarity import ssim
from signal_engine.threads import one_blas_thread
from webapp.benchmarks.measuring import Cost, measure

PLAIN, OURS, DEFAULT = "Plain dense BSBL-BO", "Auricle's BSBL", "Learned prior"

_EVENT_S = 30
_PRIOR_BATCH_WINDOWS = 100  # as a file is recovered


@dataclass(frozen=True)
class Speed:
    """`set_up_s` is spent once for each matrix, and is not in `window_ms`."""

    codec: Codec
    method: str
    ssim: float
    window_ms: float
    set_up_s: float


def simulated_channel() -> Channel:
    """Each pattern in turn, with background between."""
    events = [Annotation(2 * _EVENT_S * at, _EVENT_S, each) for at, each in enumerate(Pattern)]
    values, *_ = simulate_monitoring(2 * _EVENT_S * len(events), events, seed=0).values()
    return Channel.from_array(values, rate_hz=RATE_HZ, label="EEG", role=Role.EEG, unit="µV")


@one_blas_thread()
def compare_methods(channel: Channel, count: int, factor: float, rate_hz: int) -> Iterator[Speed]:
    """All get the same windows, evenly spaced through the channel."""
    whole = int(len(channel.samples) / channel.rate_hz // WINDOW_S)
    numbers = np.linspace(0, whole - 1, count).astype(int).tolist()
    windows = np.concatenate(
        [read_windows(channel, range(x, x + 1), rate_hz).samples for x in numbers]
    )
    for codec in (Codec.SCATTERED, Codec.BANDED):
        matrix = matrix_for(codec, windows.shape[1], factor)
        sent = [measure_window(each, matrix) for each in windows]
        counts = np.array([each.counts for each in sent], np.float32)
        scales, offsets = np.array([(each.scale, each.offset) for each in sent]).T[:, :, None]
        for method, make, repeats in (
            (PLAIN, partial(PlainBsbl, matrix, GENERAL_BASIS), 1),
            (OURS, partial(Bsbl, matrix, GENERAL_BASIS), 1),
            (
                DEFAULT,
                partial(PriorRecovery, matrix, shipped_priors()[GENERAL]),
                -(-_PRIOR_BATCH_WINDOWS // count),
            ),
        ):
            solver, set_up_s = _timed(make)
            solver.recover(counts[:1])
            recovered, time_s = _timed(partial(solver.recover, np.tile(counts, (repeats, 1))))
            score = float(np.nanmean(ssim(windows, recovered[:count] * scales + offsets)))
            yield Speed(codec, method, score, 1000 * time_s / len(recovered), set_up_s)


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = timeit.default_timer()
    return work(), timeit.default_timer() - start


def recover_long(channel: Channel, hours: float, factor: float, rate_hz: int) -> Cost:
    """From a `.pros` file with every window of the channel, repeated, to an EDF file."""
    count = round(3600 * hours * channel.rate_hz)
    repeated = np.resize(np.asarray(channel.samples[:count], np.float32), count)
    channels = [replace(channel, samples=repeated, segments=(Segment(0, 0, count),))]
    device = Device(rate_hz=rate_hz, factor_for_all=factor)
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder) / "long.pros").open("wb") as file:
            file.writelines(pros_records(header_for(device, channels, None), device.run(channels)))
        return measure(partial(_recovering, path))


def _recovering(path: Path) -> Callable[[], None]:
    def work() -> None:
        recording = read_recording(path)
        if recording.recovery:
            write_edf(recording, recording.recovery, path.with_suffix(".edf"))

    return work
