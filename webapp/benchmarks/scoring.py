"""From an EDF file to microsleep events, beside YASA's staging; and WAKE's features."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from device_bridge import read_recording
from device_bridge.simulators import mwt
from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.microsleep import score_microsleep
from signal_engine.microsleep.layouts import Method, wake_layout
from signal_engine.microsleep.wake.scoring import WakeReader
from webapp.benchmarks import yasa_staging
from webapp.benchmarks.long_files import write_repeated
from webapp.benchmarks.measuring import Cost, measure

RATE_HZ = 250
WAKE_EPOCH_S = 5
WARM_UP_HOURS = 0.25
_BLOCK_S = 900


@dataclass(frozen=True)
class Trial:
    """YASA and the features are timed on the shortest file only, and YASA if it is installed."""

    hours: float
    auricle: Cost
    yasa: Cost | None
    wake_features: Cost | None


def run_trials(hours: Sequence[float], rounds: int) -> Iterator[Trial]:
    """Each is warmed on a short file, then timed as the median of `rounds`."""
    script = mwt.TrialScript(_BLOCK_S, asleep=[Span(200, 8), Span(420, 12), Span(700, 150)])
    eeg = list(mwt.simulate_trial(script, seed=0).values())[:2]
    block_uv = resample_poly(eeg, RATE_HZ, mwt.RATE_HZ, axis=1)
    with tempfile.TemporaryDirectory(prefix="auricle-benchmark-") as folder:
        short, path = Path(folder) / "short.edf", Path(folder) / "long.edf"
        write_repeated(short, "EDF", block_uv, RATE_HZ, WARM_UP_HOURS)

        def cost(work: Callable[[Path], object]) -> Cost:
            return measure(partial(_warmed, work, short, path), rounds)

        for index, length_h in enumerate(hours):
            write_repeated(path, "EDF", block_uv, RATE_HZ, length_h)
            yield Trial(
                length_h,
                cost(_score),
                cost(_stage) if index == 0 and yasa_staging.is_installed() else None,
                cost(_wake_features) if index == 0 else None,
            )


def _warmed(work: Callable[[Path], object], short: Path, path: Path) -> Callable[[], object]:
    work(short)
    return partial(work, path)


def _score(path: Path) -> object:
    return score_microsleep(read_recording(path))


def _stage(path: Path) -> object:
    """YASA stages one EEG channel, so it is given half the work."""
    from mne.io import read_raw_edf

    raw = read_raw_edf(path, preload=True, verbose="error")
    return yasa_staging.stage(raw, eeg_name=raw.ch_names[0])


def _wake_features(path: Path) -> object:
    """With a skin conductance added, so that every family of features is worked out."""
    recording = read_recording(path)
    time_s = np.arange(0, recording.duration_s, 0.1)
    skin = Channel.from_array(5 + np.sin(time_s / 3) ** 20, rate_hz=10, label="EDA", role=Role.EDA)
    layout = wake_layout(Method.WAKE_CASCADE, WAKE_EPOCH_S, (Role.EDA,))
    return list(WakeReader(Recording((*recording.channels, skin)), layout).inputs())
