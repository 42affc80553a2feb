"""Recordings for tests that go beyond the engine."""

from datetime import datetime

import edfio
import numpy as np
from scipy.signal import decimate

from device_bridge.simulators.mwt import TrialScript, write_trial
from signal_engine.core.recording import Span

START = datetime(2026, 3, 2, 9, 0, 0)


def trial_file(path, *, duration_s=240, asleep=((150, 90),), seed=0, start=START):
    script = TrialScript(duration_s, asleep=[Span(*each) for each in asleep])
    write_trial(path, script, seed=seed, start=start)
    return path


def noise_file(path, *, label="EEG Cz", rate_hz=100, duration_s=60):
    values = np.random.default_rng(0).normal(size=rate_hz * duration_s)
    edfio.Edf([edfio.EdfSignal(values, rate_hz, label=label, physical_dimension="uV")]).write(path)
    return path


def scoring_file(path, *annotations, start=START):
    """An EDF+ file that holds only these (onset, duration, text)."""
    about = edfio.Recording(startdate=start.date())
    notes = [edfio.EdfAnnotation(*each) for each in annotations]
    edfio.Edf([], recording=about, starttime=start.time(), annotations=notes).write(path)
    return path


def long_file(path, hours):
    """One simulated minute at 50 Hz, over and over: small for the time it takes to score."""
    minute = trial_file(path, duration_s=60, asleep=())
    signals = [
        edfio.EdfSignal(np.tile(decimate(each.data, 4), hours * 60), 50, label=each.label)
        for each in edfio.read_edf(minute, lazy_load_data=False).signals[:2]
    ]
    edfio.Edf(signals).write(path)
    return path
