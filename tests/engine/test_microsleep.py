import json
from dataclasses import fields, replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Recording, Role
from signal_engine.microsleep import MicrosleepParameters, score_microsleep
from tests.engine.synthetic_eeg import RATE_HZ, between, channel, eeg, recording, with_gap

EPISODES = ((40, 46), (100, 110), (170, 230))
LABELS = ["microsleep", "microsleep", "sleep"]


def probability(result):
    (series,) = result.series
    assert (series.name, series.step_s) == ("sleep_probability", 1.0)
    return series.values


def labels(result):
    return [event.label for event in result.events]


def assert_finds_the_episodes(result):
    assert labels(result) == LABELS
    edges_s = [(event.onset_s, event.end_s) for event in result.events]
    np.testing.assert_allclose(edges_s[:2], EPISODES[:2], atol=2)
    np.testing.assert_allclose(edges_s[2], EPISODES[2], atol=5)


@pytest.mark.parametrize("rate_hz", [50, 83.333, 256, 1000])
def test_episodes_are_found_in_place_at_any_rate(rate_hz):
    values = eeg(280, EPISODES, rate_hz=rate_hz)

    assert_finds_the_episodes(score_microsleep(recording(values, rate_hz=rate_hz)))


@pytest.mark.parametrize(("gain", "offset"), [(1e-6, 0), (-1, 0), (1e25, 0), (3, 20_000)])
def test_gain_polarity_and_offset_change_nothing(gain, offset):
    values = eeg(280, EPISODES)
    changed = score_microsleep(recording(values * gain + offset))

    expected = probability(score_microsleep(recording(values)))
    np.testing.assert_allclose(probability(changed), expected, atol=1e-4)


def test_a_resampled_copy_scores_alike():
    values = eeg(280, EPISODES, rate_hz=250)
    fast = score_microsleep(recording(values, rate_hz=250))
    slow = score_microsleep(recording(signal.resample_poly(values, 1, 5), rate_hz=50))

    np.testing.assert_allclose(probability(slow), probability(fast), atol=0.1)


@pytest.mark.parametrize("asleep", [(), ((0, 300),), ((0, 200),), ((200, 300),)])
def test_either_state_may_come_first_or_be_absent(asleep):
    result = score_microsleep(recording(eeg(300, asleep)))

    assert labels(result) == ["sleep"] * len(asleep)
    np.testing.assert_allclose([(each.onset_s, each.end_s) for each in result.events], asleep, 0, 2)


def test_blinks_are_not_sleep():
    values = eeg(600)
    onsets = np.random.default_rng(1).random(len(values)) < 0.25 / RATE_HZ
    blinks = np.convolve(onsets * 120.0, np.hanning(35), mode="same")

    assert labels(score_microsleep(recording(values + blinks))) == []


def test_a_gap_is_unscorable_and_later_events_keep_their_time():
    result = score_microsleep(Recording((with_gap(eeg(120, [(80, 88)]), at_s=50, gap_s=100),)))

    gap, microsleep = result.events
    assert (gap.label, gap.onset_s, gap.end_s) == ("unscorable", 50, 150)
    assert microsleep.onset_s == pytest.approx(180, abs=2)
    assert list(np.flatnonzero(np.isnan(probability(result)))) == list(range(50, 150))


def test_summary_and_events_account_for_a_recording_with_a_part_second():
    values = eeg(250.4, [(40, 48), (200, 251)])
    values[between(100, 130)] = 0
    result = score_microsleep(recording(values))
    microsleep, flat, sleep = result.events

    assert len(probability(result)) == 251
    assert sleep.end_s == pytest.approx(250.4)
    assert all(first.end_s <= second.onset_s for first, second in pairwise(result.events))
    assert 0.5 < microsleep.confidence <= 1
    assert json.loads(json.dumps(result.summary)) == pytest.approx(
        {
            "duration_s": 250.4,
            "scorable_share": 1 - flat.duration_s / 250.4,
            "microsleep_count": 1,
            "microsleep_s": microsleep.duration_s,
            "sleep_s": sleep.duration_s,
            "unscorable_s": flat.duration_s,
        }
    )


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_dead_recording_gives_no_sleep_figures(value):
    result = score_microsleep(recording(np.full(60 * RATE_HZ, value)))

    assert [(each.label, each.duration_s) for each in result.events] == [("unscorable", 60)]
    assert result.summary["scorable_share"] == 0
    assert result.summary["microsleep_count"] is None
    assert "neither wake nor sleep" in result.warnings[-1]


@pytest.mark.parametrize("noise_uv", [0, 50])
def test_a_dead_or_noisy_channel_is_left_out_and_named(noise_uv):
    bad = channel(np.random.default_rng(0).normal(0, noise_uv, 280 * RATE_HZ), label="Left ear")
    result = score_microsleep(Recording((bad, channel(eeg(280, EPISODES), role=Role.MIXED))))

    assert_finds_the_episodes(result)
    assert {event.channels for event in result.events} == {("O1",)}
    assert result.warnings[0].startswith("Left ear is unscorable 100%")


def test_a_channel_that_always_looks_asleep_is_outvoted_and_named():
    good = [channel(eeg(280, seed=seed), label=f"O{seed}") for seed in (1, 2)]
    result = score_microsleep(Recording((*good, channel(eeg(280, [(0, 280)]), label="Fz"))))

    assert labels(result) == []
    assert result.warnings[0].startswith("Fz mostly looks asleep")


def test_channels_of_different_rates_cover_for_each_other():
    first, second = eeg(280, EPISODES), eeg(280, EPISODES, rate_hz=128, seed=1)
    first[between(80, 280)] = second[between(0, 70, 128)] = np.nan
    result = score_microsleep(Recording((channel(first), channel(second, rate_hz=128, label="O2"))))

    assert_finds_the_episodes(result)
    assert [event.channels for event in result.events] == [("O1",), ("O2",), ("O2",)]


def test_other_roles_slow_channels_and_annotations_play_no_part():
    sleeping = eeg(120, [(0, 120)])
    others = (channel(sleeping, role=Role.ECG), channel(sleeping[::4], rate_hz=25, label="Slow"))
    result = score_microsleep(
        Recording((channel(eeg(120)), *others), annotations=(Annotation(0, 120, "N2"),))
    )

    assert labels(result) == []
    assert result.warnings == ("Slow was not used: its rate of 25 Hz is below 50 Hz.",)


def test_a_microsleep_cut_by_the_end_of_the_recording_carries_a_warning():
    result = score_microsleep(recording(eeg(100, [(92, 100)])))

    assert labels(result) == ["microsleep"]
    assert "may be longer" in result.warnings[0]


@pytest.mark.parametrize(
    ("channels", "advice"),
    [
        ((), "set a channel's role"),
        ((channel(eeg(60), role=Role.PPG),), "set a channel's role"),
        ((channel(eeg(60), rate_hz=49),), "not 49 Hz"),
        ((channel(eeg(9)),), "at least 10 s"),
        ((channel([]),), "at least 10 s"),
    ],
)
def test_unusable_input_is_refused_with_advice(channels, advice):
    with pytest.raises(InputError, match=advice):
        score_microsleep(Recording(channels))


def test_the_shortest_recording_is_scored():
    assert (probability(score_microsleep(recording(eeg(10)))) < 0.5).all()


def test_progress_rises_to_one_and_can_cancel():
    two_hours = Recording((channel(np.tile(eeg(600), 12)),) * 2)
    shares = []
    score_microsleep(two_hours, progress=shares.append)

    assert shares == sorted(shares)
    assert shares[0] < 0.25
    assert shares[-1] == 1

    def cancel(_share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        score_microsleep(two_hours, progress=cancel)


def test_parameters_reach_the_events():
    parameters = MicrosleepParameters(shortest_microsleep_s=9, longest_microsleep_s=40)
    result = score_microsleep(recording(eeg(200, [(40, 45), (100, 125)])), parameters)

    assert labels(result) == ["microsleep"]
    assert result.events[0].duration_s > 20


@pytest.mark.parametrize("field", fields(MicrosleepParameters), ids=lambda field: field.name)
def test_a_parameter_outside_its_range_is_refused_by_label(field):
    rules = field.metadata
    for value in (rules["min"] - 0.01, rules["max"] + 0.01, float("nan"), "1", None, True):
        with pytest.raises(InputError) as refusal:
            replace(MicrosleepParameters(), **{field.name: value})
        assert str(refusal.value).startswith(rules["label"])


def test_the_shortest_microsleep_cannot_exceed_the_longest():
    with pytest.raises(InputError, match="cannot be longer"):
        MicrosleepParameters(shortest_microsleep_s=10, longest_microsleep_s=5)
