"""Quality for every channel, with what impedance and acceleration add."""

import numpy as np
import pytest

from signal_engine import Fault, InputError, Recording, Role
from signal_engine.microsleep import score_microsleep
from signal_engine.quality import assess_quality
from tests.engine.synthetic_eeg import between, channel, eeg

RATE_HZ = 200
TIME_S = np.arange(120 * RATE_HZ) / RATE_HZ
IN_SPELL = (TIME_S >= 40) & (TIME_S < 70)


def brain(label, values=None, role=Role.EEG):
    values = eeg(120, rate_hz=RATE_HZ) if values is None else values
    return channel(values, rate_hz=RATE_HZ, label=label, role=role)


def meter(label, unit="kOhm", low=9.9, high=10.1, rate_hz=1):
    time_s = np.arange(round(120 * rate_hz)) / rate_hz
    values = np.where((time_s >= 40) & (time_s < 70), high, low)
    return channel(values, rate_hz=rate_hz, label=label, role=Role.IMPEDANCE, unit=unit)


def found(*channels):
    """Stretches of over 5 s, to the nearest 10 s."""
    events = assess_quality(Recording(channels)).events
    return [
        (*x.channels, x.label, x.reason, round(x.onset_s, -1), round(x.end_s, -1))
        for x in events
        if x.duration_s > 5
    ]


@pytest.mark.parametrize(
    "reading",
    [
        meter("Z"),
        meter("Z", "Ohm", 9900, 10_100, rate_hz=250),
        meter("Z", "kΩ", high=np.inf, rate_hz=0.1),
        meter("Z", "MOhm", 0.005, 0.02),
    ],
    ids=lambda each: each.unit,
)
def test_an_impedance_over_ten_kilohms_is_unscorable(reading):
    assert found(brain("O1"), reading) == [("O1", "unscorable", "impedance", 40, 70)]


@pytest.mark.parametrize(
    ("signals", "meters", "spoilt"),
    [
        (("EEG O1-M2", "EEG O2-M1"), ("Imp O2", "Imp O1"), ["EEG O2-M1"]),
        (("C3-M2", "O1-M2", "O2-M1"), ("M2 impedance", "M1 impedance"), ["C3-M2", "O1-M2"]),
        (("ExG 1", "ExG 2"), ("Impedance2", "Impedance1"), ["ExG 2"]),
        (("Left ear", "Right ear"), ("Z R", "Z L"), ["Right ear"]),
        (("C3-M2", "C4-M1"), ("ImpC4", "C3 Impedanz"), ["C4-M1"]),
        (("EEG L", "EEG R"), ("Imp Right ear", "Imp Left ear"), ["EEG R"]),
        (("C3-M2", "O1-M2"), ("Imp O1-M2", "Imp C3-M2"), ["O1-M2"]),
        (("T9", "T10"), ("First", "Second"), ["T9"]),
        (("T9", "T10"), ("Impedance",), ["T9", "T10"]),
    ],
)
def test_a_meter_finds_its_channels_by_name_or_else_by_order(signals, meters, spoilt):
    readings = (meter(label, high=5 if at else 50) for at, label in enumerate(meters))

    assert [each[0] for each in found(*map(brain, signals), *readings)] == spoilt


def test_a_meter_without_a_unit_is_named_and_not_used():
    result = assess_quality(Recording((brain("O1"), meter("Z", unit=""))))

    assert (result.events, result.warnings) == (
        (),
        ("Z was not used: set its unit to Ohm or kOhm.",),
    )


def test_sleep_on_a_bad_contact_is_unscorable_with_its_reason():
    result = score_microsleep(
        Recording((brain("O1", eeg(120, [(42, 68)], rate_hz=RATE_HZ)), meter("Z")))
    )

    assert [(x.label, x.reason, x.onset_s, x.end_s) for x in result.events] == [
        ("unscorable", "impedance", 40, 70)
    ]
    assert "over 10 kΩ" in result.warnings[0]
    assert result.quality[0].shares() == {Fault.IMPEDANCE: 0.25}


@pytest.mark.parametrize(("unit", "gain"), [("g", 1), ("m/s2", 9.81), ("", 4096)])
def test_a_modest_rise_is_motion_only_while_the_accelerometer_moves(unit, gain):
    shaken = brain("O1", eeg(120, rate_hz=RATE_HZ) * np.where(IN_SPELL | (TIME_S > 100), 5, 1))
    g = 1 + np.random.default_rng(0).normal(size=len(TIME_S)) * np.where(IN_SPELL, 0.2, 0.003)
    axis = channel(g * gain, rate_hz=RATE_HZ, role=Role.ACCELERATION, unit=unit)

    assert found(shaken) == []
    assert found(shaken, brain("O2"), axis) == [("O1", "unscorable", "motion", 40, 70)]


@pytest.mark.parametrize("role", [Role.EEG, Role.EOG, Role.EMG])
def test_mains_is_reported_before_it_does_harm(role):
    hum = IN_SPELL * np.sin(2 * np.pi * 60 * TIME_S)
    mild, strong = (brain("A", eeg(120, rate_hz=RATE_HZ) + uv * hum, role) for uv in (50, 900))

    assert found(mild) == [("A", "mains", "mains", 40, 70)]
    assert found(strong) == [("A", "unscorable", "mains", 40, 70)]
    assert assess_quality(Recording((mild,))).summary["scorable_share"] == 1


@pytest.mark.parametrize(("mains_hz", "rate_hz"), [(60, 64), (60, 100), (50, 80), (50, 64)])
def test_mains_is_found_where_a_low_rate_folds_it(mains_hz, rate_hz):
    time_s = np.arange(120 * rate_hz) / rate_hz
    hum = 120 * np.sin(2 * np.pi * mains_hz * time_s) * (abs(time_s - 55) < 15)
    hummed = channel(eeg(120, rate_hz=rate_hz) + hum, rate_hz=rate_hz)

    (quality,) = assess_quality(Recording((hummed,))).quality
    is_mains = np.isin(quality.faults, (Fault.HUM, Fault.MILD_HUM))

    assert is_mains[40:70].mean() > 0.9
    assert not is_mains[:39].any()


def test_a_dead_channel_with_a_few_counts_of_noise_is_flat_and_not_clipped():
    counts = np.random.default_rng(0).integers(-3, 4, len(TIME_S))

    assert found(brain("Eye", counts, Role.EOG)) == [("Eye", "unscorable", "flat", 0, 120)]


def test_blinks_and_bursts_are_signal_in_their_own_channels_but_flat_and_clipped_are_not():
    noise = np.random.default_rng(0).normal(size=len(TIME_S))
    pulse = np.sin(7 * TIME_S) + noise / 100
    pulse[between(40, 70, RATE_HZ)] = pulse[between(40, 70, RATE_HZ)].clip(max=0.3)
    channels = (
        brain("Chin", noise * np.where(IN_SPELL, 30, 1), Role.EMG),
        brain("Eye", eeg(120, rate_hz=RATE_HZ) * (TIME_S < 100), Role.EOG),
        brain("Pulse", pulse, Role.PPG),
        brain("Skin", np.where(TIME_S < 20, np.nan, np.minimum(TIME_S, 80)), Role.EDA),
        brain("Marker", 0 * noise, Role.OTHER),
    )
    assert [(label, reason, onset_s) for label, _, reason, onset_s, _ in found(*channels)] == [
        ("Skin", "missing", 0),
        ("Pulse", "clipped", 40),
        ("Skin", "flat", 80),
        ("Eye", "flat", 100),
    ]


def test_a_recording_with_nothing_to_judge_is_refused():
    with pytest.raises(InputError, match="needs 2 s of a biopotential"):
        assess_quality(Recording((meter("Z"),)))
