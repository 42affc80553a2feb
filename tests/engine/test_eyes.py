import numpy as np
import pytest
import scipy

from device_bridge.simulators import waves
from device_bridge.simulators.sensors import RATE_HZ, channel_of, simulate_eog
from signal_engine import Annotation, Channel, InputError, Recording, Role
from signal_engine.eyes import EyeParameters, find_eye_events, fitting
from signal_engine.eyes.edges import Eog
from signal_engine.onnx_running import open_session
from tests.sensors import CUES, calibration_uv, eog

CUED = [each.label for each in CUES]
_NOISE = np.random.default_rng(0).normal(size=4000)


def found(recording, second=None, **parameters):
    return find_eye_events(recording, EyeParameters(**parameters), second=second)


def answers(result, cues=CUES):
    """The first event after each cue."""
    return [
        next((x.label for x in result.events if 0 <= x.onset_s - y.onset_s < 1), None) for y in cues
    ]


def blinks_at(*onsets_s):
    return [Annotation(each, 1, "blink") for each in onsets_s]


@pytest.mark.parametrize(
    ("gain", "offset", "rate_hz"), [(1, 0, 200), (1e-6, 0.3, 500), (40, -9e4, 125)]
)
def test_all_five_are_told_apart_at_any_gain_and_rate(gain, offset, rate_hz):
    values = gain * scipy.signal.resample_poly(calibration_uv(), rate_hz, RATE_HZ) + offset
    channel = Channel.from_array(values, rate_hz=rate_hz, label="E", role=Role.EOG)

    result = found(Recording((channel,)))

    assert answers(result) == CUED
    assert len(result.events) == len(CUED) + 8  # each look comes back


def test_polarity_swaps_the_sides_and_a_calibration_overrules_it():
    inverted = eog(-calibration_uv())

    assert answers(found(inverted))[-1] == "gaze_left"
    assert answers(found(inverted, polarity=-1)) == CUED
    assert answers(found(inverted, calibration_channel=1)) == CUED


def test_a_lone_wink_is_known_only_by_a_calibration():
    cues = [*blinks_at(2, 5), Annotation(8, 1, "wink_right")]
    recording = eog(simulate_eog(cues, 12, seed=3))

    assert answers(found(recording), cues) == ["blink"] * 3
    calibrated = found(recording, second=eog(calibration_uv()))
    assert (answers(calibrated, cues), calibrated.warnings) == (
        ["blink", "blink", "wink_right"],
        (),
    )


def test_a_recording_without_the_calibration_is_refused_as_one():
    with pytest.raises(InputError, match="calibration was not found"):
        found(eog(simulate_eog(blinks_at(*range(2, 78, 3)), 80, seed=0)), calibration_channel=1)


def test_a_prompt_return_belongs_to_its_look():
    recording = eog(simulate_eog([Annotation(3, 1, "gaze_left")], 8, seed=0))

    assert [x.label for x in found(recording).events] == ["gaze_left", "gaze_right"]
    assert [x.label for x in found(recording, glance_s=1.5).events] == ["gaze_left"]


def test_rates_count_only_the_time_that_was_scorable():
    values = simulate_eog(blinks_at(*range(1, 60, 5)), 60, seed=1)
    values[30 * RATE_HZ : 40 * RATE_HZ], values[40 * RATE_HZ :] = np.nan, 0

    result = found(eog(values))

    assert result.summary["blinks_per_min"] == 2 * result.summary["blink_count"] >= 10
    assert result.summary["median_blink_ms"] == pytest.approx(280, abs=60)
    assert result.series[0].values[:3].mean() == result.summary["blinks_per_min"]
    assert np.isnan(result.series[0].values[3:]).all()
    assert [x.reason for x in result.events if x.label == "unscorable"] == ["missing", "flat"]


@pytest.mark.parametrize(
    "values",
    [np.zeros(2000), np.full(2000, np.nan), 1.0 * (_NOISE > 1), np.clip(_NOISE, -0.7, 0.7)],
    ids=["flat", "lost", "one count", "clipped"],
)
def test_no_signal_gives_no_count(values):
    result = found(eog(values))

    assert result.summary["blink_count"] is result.summary["blinks_per_min"] is None
    assert "unscorable 100%" in result.warnings[0]


def test_a_blink_on_the_edge_of_a_block_is_found_once():
    onsets_s = (300, 600, 880, 890, 899.6, 910)

    result = found(eog(simulate_eog(blinks_at(*onsets_s), 920, seed=0)))

    assert [x.onset_s - 0.3 for x in result.events if x.label == "blink"] == pytest.approx(
        onsets_s, abs=0.1
    )


def test_heartbeats_are_not_blinks():
    beats = np.zeros(80 * RATE_HZ)
    beats[np.cumsum(np.random.default_rng(0).integers(170, 186, 88))] = 1
    values = calibration_uv() - 80 * np.convolve(beats, np.hanning(17), "same")

    result = found(eog(values))

    assert result.summary["blink_count"] == pytest.approx(4, abs=1)


def test_rolling_eyes_are_slow_movements_and_nothing_else():
    times_s = np.arange(60 * RATE_HZ) / RATE_HZ
    rolling = 70 * np.sin(2 * np.pi * 0.25 * times_s) * ((times_s > 20) & (times_s < 36))

    (event,) = found(eog(simulate_eog([], 60, seed=0) + rolling)).events

    assert event.label == "slow_movement"
    assert (event.onset_s, event.end_s) == pytest.approx((20, 36), abs=3)


def test_a_parallel_pair_cancels_motion_whose_gain_changes_but_not_the_eyes():
    random, clean = np.random.default_rng(0), calibration_uv()
    motion = 150 * waves.rhythm(random, len(clean), 3, 1.5)
    shaken = clean + np.linspace(0.6, 1.2, len(clean)) * np.roll(motion, 2)
    noise = random.normal(0, 1, len(clean))

    def right(values, pair, **parameters):
        result = found(eog(values, channel_of(pair, "Pair", Role.OTHER)), **parameters)
        return sum(x == y for x, y in zip(answers(result), CUED, strict=True))

    assert right(shaken, motion + noise) < 10
    assert right(shaken, motion + noise, parallel_channel=2) >= 18
    assert right(clean, 0.1 * clean + noise, parallel_channel=2) >= 18


def test_the_published_method_reads_the_thesis_own_shapes():
    times_s = np.arange(20 * RATE_HZ) / RATE_HZ

    def bump(at_s):
        return np.exp(-(((times_s - at_s) / 0.04) ** 2)) - np.exp(
            -(((times_s - at_s - 0.15) / 0.04) ** 2)
        )

    saccade = scipy.special.expit((times_s - 14) / 0.01) * np.exp(
        -np.maximum(times_s - 14, 0) / 0.3
    )
    values = (
        0.3 * bump(2)
        + bump(6)
        - bump(10)
        + 0.7 * saccade
        + np.random.default_rng(0).normal(0, 0.002, len(times_s))
    )

    result = found(eog(values), method=1)

    assert [x.label for x in result.events] == ["blink", "wink_right", "wink_left", "gaze_right"]
    assert result.model.name == "eye-peak-pairs"


def test_a_small_fit_learns_and_its_file_agrees_with_it():
    features, kinds = fitting.examples(150, seed=0)
    network = fitting.fit(features[:1800], kinds[:1800])
    session = open_session(fitting.exported(network))

    _, probabilities = session.run(None, {session.get_inputs()[0].name: features[1800:]})

    np.testing.assert_allclose(probabilities, network.predict_proba(features[1800:]), atol=1e-4)
    assert np.mean(probabilities.argmax(axis=1) == kinds[1800:]) > np.mean(kinds[1800:] == 0) + 0.08


def test_an_edge_looks_the_same_at_any_gain_and_polarity():
    one, other = (Eog.of(x * calibration_uv(), np.ones(80 * RATE_HZ, bool)) for x in (1, -1e-5))

    np.testing.assert_allclose(one.features(one.edges()), other.features(other.edges()), atol=1e-4)
