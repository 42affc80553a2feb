"""YASA's sleep staging, as the yardstick for accuracy and speed."""

import logging
import warnings
from importlib.metadata import version
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Recording, Role, Span
from signal_engine.core.results import Progress
from signal_engine.microsleep.channels import body_channels, eeg_channels
from signal_engine.preprocessing import whole_seconds
from signal_engine.resampling import read_evenly

if TYPE_CHECKING:
    from signal_engine.microsleep.learning.contenders import Contender

RATE_HZ = 100
_VOLTS_BY_UNIT = {"uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "mv": 1e-3, "v": 1.0}


def is_installed() -> bool:
    return find_spec("yasa") is not None


def yasa_contender() -> "Contender":
    from signal_engine.microsleep.learning.contenders import Contender

    if not is_installed():
        raise InputError("YASA is not installed: install the “benchmark” extra.")
    return Contender(f"YASA {version('yasa')}", _sleep_each_second)


def stage(raw: Any, **channel_names: str) -> Any:
    """A table with the probability of each stage in each epoch."""
    import yasa

    logging.getLogger("yasa").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the versions that its classifiers were saved with
        return yasa.SleepStaging(raw, **channel_names).predict().proba


def _sleep_each_second(recording: Recording, progress: Progress) -> NDArray[np.float32]:
    """From a central EEG if there is one, with any EOG and EMG. Over a half is a sleep stage."""
    import mne

    eeg = eeg_channels(recording)
    central = (x for x in eeg if x.label.upper().removeprefix("EEG").strip().startswith("C"))
    chosen = {"eeg_name": next(central, eeg[0])}
    for role in (Role.EOG, Role.EMG):
        chosen |= {f"{role}_name": each for each in body_channels(recording, role)[:1]}
    count = whole_seconds(recording.duration_s)
    if count < 2 * EPOCH_S or any(x.unit.lower() not in _VOLTS_BY_UNIT for x in chosen.values()):
        raise InputError("It needs a minute of signal, in volts.")
    volts = [
        read_evenly(each, Span(0, count), RATE_HZ)[0] * _VOLTS_BY_UNIT[each.unit.lower()]
        for each in chosen.values()
    ]
    raw = mne.io.RawArray(volts, mne.create_info(list(chosen), RATE_HZ, "eeg"), verbose="error")
    table = stage(raw, **{name: name for name in chosen})
    lead = table.drop(columns="WAKE").max(axis=1) - table["WAKE"]
    by_second = np.repeat(0.5 + lead.to_numpy() / 2, round(EPOCH_S))
    return np.pad(by_second, (0, count - len(by_second)), constant_values=np.nan).astype(np.float32)
