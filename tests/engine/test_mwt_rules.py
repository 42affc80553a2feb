import pytest

from signal_engine.clinical.mwt import (
    MwtRules,
    Outcome,
    SleepRule,
    mean_sleep_latency_s,
    score_trial,
)
from signal_engine.clinical.sleepiness import epworth_band
from signal_engine.core.errors import InputError
from signal_engine.core.results import Event


def trial(*events, lights_out_s=0, end_s=2400):
    return score_trial([Event(*each) for each in events], lights_out_s=lights_out_s, end_s=end_s)


@pytest.mark.parametrize(
    ("events", "latency_s"),
    [
        ([(614, 100, "sleep")], 600),
        ([(615, 100, "sleep")], 630),
        ([(600, 15, "microsleep")], 2400),
        ([(600, 8, "microsleep"), (620, 8, "microsleep")], 600),
        ([(620, 20, "sleep")], 2400),
        ([(600, 10, "microsleep"), (602, 10, "microsleep")], 2400),
        ([(0, 2400, "sleep")], 0),
    ],
)
def test_onset_is_the_first_epoch_with_over_15_s_of_sleep(events, latency_s):
    assert trial(*events).sleep_latency_s == latency_s


def test_epochs_and_latencies_count_from_lights_out():
    result = trial(
        (10, 40, "sleep"),
        (90, 5, "microsleep"),
        (150, 4, "microsleep"),
        (225, 100, "sleep"),
        (400, 10, "microsleep"),
        lights_out_s=100,
    )

    assert result.sleep_latency_s == 120
    assert result.first_microsleep_latency_s == 50
    assert (result.microsleep_count, result.microsleeps_before_sleep) == (2, 1)
    assert (result.median_microsleep_s, result.sleep_s) == (7, 114)


def test_sleep_after_40_minutes_is_outside_the_trial():
    result = trial((2400, 500, "sleep"), (2950, 5, "microsleep"), end_s=3000)
    assert (result.outcome, result.sleep_latency_s) == (Outcome.STAYED_AWAKE, 2400)
    assert result.microsleep_count == 0


def test_short_trial_without_sleep_is_not_40_minutes_awake():
    result = trial((100, 5, "microsleep"), end_s=1800)
    assert (result.outcome, result.sleep_latency_s) == (Outcome.CUT_SHORT, None)
    assert result.microsleep_count == 1


@pytest.mark.parametrize("events", [[], [(1500, 200, "sleep")]])
def test_mostly_unscorable_trial_gives_no_figures(events):
    result = trial((0, 1300, "unscorable"), *events)
    assert result.outcome is Outcome.UNSCORABLE
    assert (result.sleep_latency_s, result.microsleep_count, result.sleep_s) == (None, None, None)


def test_signal_lost_after_onset_keeps_the_latency():
    result = trial((20, 10, "unscorable"), (300, 90, "sleep"), (400, 2000, "unscorable"))
    assert (result.sleep_latency_s, result.unscorable_while_awake_s) == (300, 10)
    assert result.scorable_share == pytest.approx(390 / 2400)


def test_mean_leaves_out_trials_without_a_latency():
    short = trial(end_s=600)
    assert mean_sleep_latency_s([trial(), trial((600, 60, "sleep")), short]) == 1500
    assert mean_sleep_latency_s([short]) is None


def test_lights_out_must_precede_the_end():
    with pytest.raises(InputError, match="Lights-out at 700 s"):
        trial(lights_out_s=700, end_s=600)


@pytest.mark.parametrize(
    ("events", "lights_out_s", "latency_s"),
    [
        ([(600, 30, "N1")], 0, 600),
        ([(600, 30, "R")], 15, 585),
        ([(0, 30, "N1"), (90, 30, "N2")], 20, 70),
        ([(0, 30, "N1")], 10, 0),
        ([(300, 30, "N1"), (330, 30, "N1")], 320, 10),
        ([(300, 90, "N1")], 320, 10),
        ([(600, 30, "W"), (600, 28, "sleep"), (660, 30, "N1")], 0, 660),
        ([(300, 28, "sleep"), (660, 30, "N1")], 0, 300),
    ],
)
def test_staged_epochs_decide_the_onset_where_there_are_any(events, lights_out_s, latency_s):
    assert trial(*events, lights_out_s=lights_out_s).sleep_latency_s == latency_s


def test_a_microsleep_marked_on_two_channels_counts_once():
    result = trial((100, 5, "microsleep"), (101, 5, "microsleep"), (106, 2, "microsleep"))
    assert (result.microsleep_count, result.sleep_s) == (2, 8)


@pytest.mark.parametrize(
    ("events", "end_s", "latency_s"),
    [
        ([(600, 76, "sleep")], 700, 600),
        ([(600, 75, "sleep")], 700, None),
        ([(600, 75, "sleep")], 2400, 2400),
        ([(300, 60, "sleep"), (390, 30, "sleep"), (900, 90, "sleep")], 2400, 900),
        ([(300, 30, "N1"), (330, 30, "N2")], 360, 330),
        ([(300, 60, "N1"), (360, 30, "N2")], 390, 300),
        ([(300, 90, "sleep"), (330, 30, "W")], 400, None),
        ([(60, 20, "sleep"), (90, 1500, "unscorable")], 2400, None),
    ],
)
def test_sustained_sleep_is_three_epochs_or_one_that_is_deeper(events, end_s, latency_s):
    assert trial(*events, end_s=end_s).sustained_sleep_latency_s == latency_s


@pytest.mark.parametrize(
    ("onset", "latency_s"),
    [(SleepRule.ANY_SLEEP, 47), (SleepRule.FIRST_EPOCH, 120), (SleepRule.SUSTAINED, 300)],
)
def test_the_protocol_chooses_the_onset_and_the_length(onset, latency_s):
    events = [Event(47, 4, "microsleep"), Event(120, 20, "sleep"), Event(300, 200, "sleep")]
    rules = MwtRules(trial_length_s=1200, onset=onset)
    assert score_trial(events, lights_out_s=0, end_s=2400, rules=rules).sleep_latency_s == latency_s
    assert score_trial([], lights_out_s=0, end_s=1300, rules=rules).sleep_latency_s == 1200


def test_microsleep_rate_is_of_the_scorable_time_before_onset():
    microsleeps = [(10, 3, "microsleep"), (50, 9, "microsleep"), (700, 12, "microsleep")]
    result = trial(*microsleeps, (100, 120, "unscorable"), (600, 60, "sleep"))
    assert (result.microsleeps_per_min, result.microsleep_share) == (2 / 8, 12 / 480)
    assert (result.median_microsleep_s, result.longest_microsleep_s) == (9, 12)
    assert trial((0, 90, "sleep")).microsleeps_per_min is None


def test_epworth_bands_change_where_they_should():
    bands = [epworth_band(total) for total in range(25)]
    assert [at for at in range(1, 25) if bands[at] != bands[at - 1]] == [6, 11, 13, 16]
