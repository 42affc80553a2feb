"""WAKE's preprocessing and features, against each worked out the plain way on one epoch."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from signal_engine import Recording, Role, Span
from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S, Method, wake_layout
from signal_engine.microsleep.wake import features
from signal_engine.microsleep.wake.bands import RATE_HZ, SIGNAL_NAMES, clean, split_bands
from signal_engine.microsleep.wake.epochs import Epochs, epoch_blocks
from signal_engine.microsleep.wake.scoring import WakeReader
from signal_engine.microsleep.wake.sources import find_sources
from tests.engine.synthetic_eeg import channel, eeg, skin

TIME_S = np.arange(60 * RATE_HZ) / RATE_HZ


def ears(first=0.0, second=0.0, duration_s=60):
    values = (x + eeg(duration_s, rate_hz=RATE_HZ, seed=n) for n, x in enumerate((first, second)))
    left, right = (
        channel(x, rate_hz=RATE_HZ, role=Role.MIXED, label=f"Ear {n}") for n, x in enumerate(values)
    )
    conductance = channel(skin(duration_s, {20: 0.5}, 10), rate_hz=10, role=Role.EDA)
    return Recording((left, right, conductance))


def table(recording, epoch_s=5, roles=(Role.EDA,)):
    reader = WakeReader(recording, wake_layout(Method.WAKE_CASCADE, epoch_s, roles))
    rows = np.vstack([each.rows for each in reader.inputs()])
    return dict(zip(features.FEATURE_NAMES, rows.T, strict=True))


def test_cleaning_removes_mains_trend_and_spikes_and_keeps_the_rest():
    kept = 10 * np.sin(2 * np.pi * 10 * TIME_S)
    values = kept + 5 * TIME_S + 900 + sum(9 * np.sin(2 * np.pi * hz * TIME_S) for hz in (50, 60))
    values[7000] += 5000

    error = (clean(values) - kept)[500:-500]
    assert error.std() < 0.3
    assert abs(error).max() < 20


@pytest.mark.parametrize(
    ("hz", "names"),
    [(1.5, {"veog"}), (6, {"theta_1", "veog"}), (22, {"beta_1", "emg"}), (75, {"emg"})],
)
def test_a_rhythm_goes_to_its_own_bands(hz, names):
    quiet, loud = (
        split_bands(find_sources(ears(each), ()), Span(0, 60)).stacked()[:9].std(axis=1)
        for each in (0, 60 * np.sin(2 * np.pi * hz * TIME_S) * (abs(TIME_S - 30) < 10))
    )
    assert {
        name for name, rise in zip(SIGNAL_NAMES, loud / quiet, strict=False) if rise > 1.8
    } == names


@pytest.mark.parametrize("epoch_s", EPOCH_LENGTHS_S)
def test_temporal_spectral_and_non_linear_features_match_their_definitions(epoch_s):
    epochs = Epochs(epoch_s, 60)
    (block,) = epoch_blocks(find_sources(ears(), [Role.EDA]), epochs)
    row = dict(
        zip(
            features.FEATURE_NAMES,
            features.epoch_features(block, epochs.step_samples)[12],
            strict=True,
        )
    )
    first = block.samples.start + 12 * epoch_s * RATE_HZ // 5
    epoch, bands = slice(first, first + epoch_s * RATE_HZ), block.bands

    for name, values in (
        ("heog", bands.horizontal_eog),
        ("emg", bands.emg),
        ("eda", bands.eda_response),
    ):
        x, slope, bend = (np.diff(values, order)[epoch] for order in range(3))
        mobility = np.sqrt(np.mean(slope**2) / x.var())
        expected = {
            "mean": x.mean(),
            "variance": np.log(x.var()),
            "min": x.min(),
            "max": x.max(),
            "mobility": mobility,
            "complexity": np.log(np.sqrt(np.mean(bend**2) / np.mean(slope**2)) / mobility),
            "skewness": stats.skew(x),
            "kurtosis": np.log(stats.kurtosis(x, fisher=False)),
        }
        if x.var() > 1e-8:
            assert {key: row[f"{name}_{key}"] for key in expected} == pytest.approx(
                expected, abs=1e-3
            )
    theta, alpha, beta = (np.mean(each[epoch] ** 2) for each in bands.rhythms[1])
    assert np.exp([row["eeg2_beta"], row["eeg2_theta_over_alpha_beta"]]) == pytest.approx(
        [beta, theta / (alpha + beta)], rel=1e-4
    )
    wave = sum(bands.rhythms[0])
    orders = Counter(
        tuple(np.argsort(wave[at : at + 7 : 3])) for at in range(epoch.start, epoch.stop)
    )
    assert row["eeg1_entropy"] == pytest.approx(
        stats.entropy(list(orders.values()), base=6), abs=1e-5
    )


def test_the_fractal_dimension_is_one_for_a_line_and_higher_for_faster_rhythms():
    slow, fast = (
        table(ears(45 * np.sin(2 * np.pi * hz * TIME_S)))["eeg1_fractal_dimension"]
        for hz in (5, 19)
    )
    assert 1 < np.median(slow) < 1.15 < np.median(fast) < 2


@pytest.mark.parametrize("polarity", [1, -1])
def test_blinks_are_measured_on_the_first_ear_and_saccades_on_the_second(polarity):
    blink = 200 * np.interp(TIME_S, (20.4, 20.52, 20.76), (0, 1, 0))
    glance = 150 * np.interp(TIME_S, (40.4, 40.45, 42), (0, 1, 0))
    found = table(ears(polarity * blink, polarity * glance))

    assert list(np.flatnonzero(found["blink_max_amplitude"])) == [16, 17, 18, 19, 20]
    assert found["blink_closing_s"][18] == pytest.approx(0.11, abs=0.03)
    assert np.exp(found["blink_closing_velocity"] - found["blink_opening_velocity"])[18] > 1.3
    for name in ("saccade_max_velocity", "saccade_range"):
        assert set(np.argsort(found[name])[-5:]) <= set(range(36, 42))


def test_features_run_on_across_blocks_and_ignore_the_gain():
    recording = ears(duration_s=700)
    scaled = Recording(
        tuple(channel(1e-6 * x.samples, rate_hz=x.rate_hz, role=x.role) for x in recording.channels)
    )
    found, same = table(recording, 7), table(scaled, 7)
    whole = split_bands(find_sources(recording, ()), Span(-20, 740)).rhythms[0][1][20 * RATE_HZ :]

    expected = [np.log(np.mean(whole[350 * n :][:1750] ** 2)) for n in range(len(Epochs(7, 700)))]
    np.testing.assert_allclose(found["eeg1_alpha"], expected, atol=0.01)
    for name in (each for each in found if not each.startswith("eda")):
        np.testing.assert_allclose(same[name], found[name], atol=1e-3, err_msg=name)
