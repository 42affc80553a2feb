import numpy as np
import pytest

from signal_engine.core.faults import Fault
from signal_engine.quality.eeg import check_eeg
from tests.engine.synthetic_eeg import between, channel, eeg, with_gap

RATE_HZ = 200
SPOILT = between(40, 70, RATE_HZ)
TIME_S = np.arange(30 * RATE_HZ) / RATE_HZ

SPOILERS = {
    "lost": (Fault.MISSING, lambda values: values * np.nan),
    "infinite": (Fault.MISSING, lambda values: values + np.inf),
    "constant": (Fault.FLAT, lambda values: values * 0 + 7),
    "ramp": (Fault.FLAT, lambda values: TIME_S * 3),
    "faint": (Fault.FLAT, lambda values: values / 100),
    "clipped": (Fault.CLIPPED, lambda values: np.clip(values * 6, -80, 80)),
    "50 Hz": (Fault.HUM, lambda values: values + 600 * np.sin(2 * np.pi * 50.1 * TIME_S)),
    "60 Hz": (Fault.HUM, lambda values: values + 600 * np.sin(2 * np.pi * 60 * TIME_S)),
    "noise": (Fault.NOISE, lambda values: np.random.default_rng(1).normal(0, 60, len(values))),
    "motion": (Fault.MOTION, lambda values: values * 30),
}


def faults_of(values, rate_hz=RATE_HZ):
    return check_eeg(channel(values, rate_hz=rate_hz), round(len(values) / rate_hz)).faults


@pytest.mark.parametrize("gain", [1e-9, -1.0, 1e6])
@pytest.mark.parametrize("name", SPOILERS)
def test_a_fault_is_named_where_it_is_and_nowhere_else(name, gain):
    fault, spoil = SPOILERS[name]
    values = eeg(150, rate_hz=RATE_HZ)
    values[SPOILT] = spoil(values[SPOILT])
    faults = faults_of((values + 500) * gain)

    assert faults[42:68].all()
    assert np.bincount(faults[40:70]).argmax() == fault
    assert not faults[:37].any()
    assert not faults[73:].any()


@pytest.mark.parametrize("rate_hz", [50, 128, 1000])
def test_wake_and_sleep_are_scorable(rate_hz):
    assert not faults_of(eeg(120, [(60, 120)], rate_hz=rate_hz), rate_hz).any()


def test_drift_coarse_steps_and_mild_hum_are_scorable():
    values = eeg(30, rate_hz=RATE_HZ) + 40 * np.sin(2 * np.pi * 50 * TIME_S) + 200 * TIME_S

    assert set(faults_of(np.round(values / 3))) == {Fault.MILD_HUM}


@pytest.mark.parametrize("rate_hz", [50, 250])
def test_white_noise_is_never_scorable(rate_hz):
    assert faults_of(np.random.default_rng(0).normal(size=1800 * rate_hz), rate_hz).all()


@pytest.mark.parametrize(("mains_hz", "rate_hz"), [(50, 250), (60, 100), (50, 64), (60.2, 50)])
def test_a_mains_tone_is_unscorable_wherever_sampling_folds_it(mains_hz, rate_hz):
    tone = np.sin(2 * np.pi * mains_hz * np.arange(60 * rate_hz) / rate_hz)

    assert faults_of(tone, rate_hz).all()


def test_a_gap_and_the_time_after_the_last_sample_are_missing():
    faults = check_eeg(with_gap(eeg(40), at_s=20, gap_s=5), 50).faults

    assert list(np.flatnonzero(faults == Fault.MISSING)) == [*range(20, 25), *range(45, 50)]


def test_a_moment_between_two_faults_is_not_scored():
    values = eeg(60, rate_hz=RATE_HZ)
    values[[round(20.5 * RATE_HZ), round(25.5 * RATE_HZ)]] = np.nan
    faults = faults_of(values)

    assert faults[20:26].all()
    assert faults[22] == Fault.FRAGMENT


def test_a_random_walk_is_a_loose_electrode_and_sleep_on_a_steady_drift_is_not():
    walk = np.cumsum(np.random.default_rng(0).normal(size=600 * RATE_HZ))
    asleep = eeg(600, [(0, 600)], rate_hz=RATE_HZ) + np.arange(len(walk))

    assert np.mean(faults_of(walk) == Fault.DRIFT) > 0.9
    assert not faults_of(asleep).any()
