from datetime import datetime

import numpy as np
from scipy.signal import welch

from device_bridge import read_recording
from device_bridge.simulators.mwt import RATE_HZ, TrialScript, simulate_trial, write_trial
from signal_engine.core.recording import Span

SCRIPT = TrialScript(90, asleep=[Span(30, 30)], electrode_off=[Span(70, 10)])


def peak_hz(values):
    frequencies_hz, power = welch(values, RATE_HZ, nperseg=2 * RATE_HZ)
    return frequencies_hz[frequencies_hz >= 4][power[frequencies_hz >= 4].argmax()]


def test_alpha_gives_way_to_theta_as_scripted():
    seconds = simulate_trial(SCRIPT, seed=1)["EEG O1-M2"].reshape(90, RATE_HZ)

    assert 8 <= peak_hz(seconds[:29].ravel()) <= 12
    assert 4 <= peak_hz(seconds[31:59].ravel()) < 8
    assert not seconds[70:80].any()


def test_written_file_holds_the_same_trial(tmp_path):
    start = datetime(2026, 5, 4, 9, 0)
    write_trial(tmp_path / "trial.edf", SCRIPT, seed=1, start=start)
    recording = read_recording(tmp_path / "trial.edf")

    assert recording.start == start
    assert [channel.role for channel in recording.channels] == ["eeg", "eeg", "eog"]
    expected = simulate_trial(SCRIPT, seed=1)["EEG C4-M1"]
    np.testing.assert_allclose(recording.channels[1].samples[:], expected, atol=0.02)
