"""From an EDF file with motion to its cleaned copy on disk; and each method's ΔSNR."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import edfio
import numpy as np

from device_bridge import read_recording
from device_bridge.formats.signals import write_derived
from device_bridge.simulators import waves
from signal_engine.motion import remove_motion
from signal_engine.motion.evaluation import EVERY_METHOD, WINDOW_S, changes
from signal_engine.motion.simulated import KINDS, spoil
from webapp.benchmarks.long_files import repeat_signals
from webapp.benchmarks.measuring import Cost, measure

_BLOCK_WINDOWS = 120
_MOVING_EVERY = 10


def costs(hours: Sequence[float]) -> Iterator[tuple[float, Cost]]:
    """One EEG channel and three axes at 200 Hz, with a movement in every tenth window."""
    random = np.random.default_rng(0)
    onsets_s = range(10, _BLOCK_WINDOWS * WINDOW_S, _MOVING_EVERY * WINDOW_S)
    spoilt = spoil(
        _awake(random, _BLOCK_WINDOWS), waves.RATE_HZ, list(zip(onsets_s, cycle(KINDS))), random
    )
    signals = [
        edfio.EdfSignal(x.samples[:], x.rate_hz, label=x.label, physical_dimension=x.unit)
        for x in spoilt.recording.channels
    ]
    with tempfile.TemporaryDirectory(prefix="auricle-benchmark-") as folder:
        short, path = Path(folder) / "short.edf", Path(folder) / "long.edf"
        repeat_signals(short, "EDF", signals, 0.01)
        for length_h in hours:
            repeat_signals(path, "EDF", signals, length_h)
            yield length_h, measure(partial(_warmed, short, path))


def snr_gains_db(window_count: int) -> dict[str, float]:
    """Medians on simulated EEG. `auricle evaluate motion` uses real EEG."""
    random = np.random.default_rng(0)
    gains: dict[str, list[float]] = {name: [] for name in EVERY_METHOD}
    for kind in islice(cycle(KINDS), window_count):
        for name, change in changes(_awake(random, 1), waves.RATE_HZ, kind, random, EVERY_METHOD):
            gains[name].append(change.snr_gain_db or 0)
    return {name: round(float(np.median(each)), 1) for name, each in gains.items()}


def _awake(random: np.random.Generator, window_count: int) -> waves.Signal:
    return waves.eeg(random, np.zeros(window_count * WINDOW_S * waves.RATE_HZ), 10, 10)


def _warmed(short: Path, path: Path) -> Callable[[], object]:
    _clean(short)
    return partial(_clean, path)


def _clean(path: Path) -> None:
    if derived := remove_motion(read_recording(path)).derived:
        write_derived(derived, path.with_suffix(".signals"))
