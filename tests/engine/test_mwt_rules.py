import pytest

from signal_engine.clinical.mwt import Outcome, mean_sleep_latency_s, score_trial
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
