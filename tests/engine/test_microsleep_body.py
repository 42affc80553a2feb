"""What EOG, EMG and EDA add to the default scorer, and what artefacts must not."""

import numpy as np
import pytest
from scipy import signal

from signal_engine import Recording, Role
from signal_engine.microsleep import score_microsleep
from signal_engine.microsleep.evidence import weigh_evidence
from signal_engine.microsleep.features.body import measure_body
from signal_engine.microsleep.log_odds import LogOdds
from signal_engine.microsleep.muscle import is_burst, muscle_rise
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.quality.sensors import NO_SENSORS
from tests.engine.synthetic_eeg import RATE_HZ, channel, eeg, recording, skin

TIME_S = np.arange(240 * RATE_HZ) / RATE_HZ
IN_SPELL = (TIME_S >= 100) & (TIME_S < 130)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(TIME_S))


def blinks(every_s, height):
    onsets = IN_SPELL & (np.arange(len(TIME_S)) % round(every_s * RATE_HZ) == 50)
    return np.convolve(onsets * float(height), np.hanning(35), mode="same")


WAKING_SIGNS = {
    Role.EOG: 5 * noise() - blinks(1.5, 120),
    Role.EMG: noise() * np.where(IN_SPELL, 6, 1),
    Role.EDA: skin(240, dict.fromkeys(range(100, 130, 2), 0.5), RATE_HZ),
}


def body_of(*channels):
    return measure_body(Recording(channels), 240, NO_SENSORS)


@pytest.mark.parametrize("role", WAKING_SIGNS)
@pytest.mark.parametrize("gain", [1, 1e-6])
def test_a_sign_of_waking_tips_doubtful_seconds_where_it_is(role, gain):
    doubtful = LogOdds(*np.full((2, 240), 0.2, np.float32), np.zeros(240, np.float32))
    evidence = weigh_evidence(doubtful, body_of(channel(WAKING_SIGNS[role] * gain, role=role)))

    assert evidence[102:128].mean() < 0
    np.testing.assert_allclose(np.r_[evidence[:95], evidence[140:]], 0.2, atol=1e-6)


def test_one_blink_or_twitch_does_not_break_up_clear_sleep():
    twitch = channel(noise() * np.where(abs(TIME_S - 100.5) < 0.5, 9, 1), role=Role.EMG)
    body = body_of(twitch, channel(noise(1) + blinks(100, 50), role=Role.EOG))
    asleep = LogOdds(*np.full((2, 240), 2, np.float32), np.zeros(240, np.float32))

    assert body["burst"][100] == body["blink"][100] == 1
    assert sleep_probability(weigh_evidence(asleep, body)).min() > 0.5


def test_slow_eye_movements_are_measured_and_are_not_blinks():
    body = body_of(
        channel(5 * noise() + 60 * IN_SPELL * np.sin(0.6 * np.pi * TIME_S), role=Role.EOG)
    )

    assert body["slow_eyes"][105:125].min() > 3
    assert not body["blink"].any()


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_dead_side_channels_change_nothing_and_are_named(value):
    values = eeg(240, [(100, 130)])
    dead = (channel(np.full(len(values), value), role=x, label=x.label) for x in WAKING_SIGNS)
    result = score_microsleep(Recording((channel(values), *dead)))

    assert result.events == score_microsleep(recording(values)).events
    assert [each.split(" is unscorable 100%")[0] for each in result.warnings] == [
        "EOG",
        "EMG",
        "EDA",
    ]


def test_the_emg_rule_ignores_ordinary_variation_and_a_slow_rise():
    power = np.exp(np.random.default_rng(0).normal(0, 0.25, 1800) + np.linspace(0, 3, 1800))
    power[:10] *= 20  # the thesis would take these for the baseline
    power[900:903] *= 10
    power[1200:1210] = np.nan

    assert list(np.flatnonzero(is_burst(muscle_rise(power)))) == [*range(10), 900, 901, 902]


def pops():
    steps = IN_SPELL * (np.arange(len(TIME_S)) % 130 == 0) * np.sign(noise()) * 120
    return signal.lfilter([1], [1, -0.97], steps)


ARTEFACTS = {
    "a blink a second": lambda wake: wake + blinks(1, 150),
    "chewing": lambda wake: (
        wake + IN_SPELL * (50 + 80 * noise()) * np.maximum(np.sin(9 * TIME_S), 0)
    ),
    "pops": lambda wake: wake + pops(),
    "drift": lambda wake: wake + IN_SPELL * 15 * np.cumsum(noise() * IN_SPELL),
    "drift alone": lambda wake: np.where(IN_SPELL, 5 * np.cumsum(noise() * IN_SPELL), wake),
}


@pytest.mark.parametrize("name", ARTEFACTS)
def test_an_artefact_does_not_read_as_sleep(name):
    result = score_microsleep(recording(ARTEFACTS[name](eeg(240))))

    assert {each.label for each in result.events} <= {"unscorable"}
    assert result.summary["scorable_share"] > 0.8
