from itertools import product

import numpy as np
import pytest

from signal_engine.microsleep import MicrosleepParameters
from signal_engine.microsleep.events import find_events
from signal_engine.microsleep.evidence import weigh_evidence
from signal_engine.microsleep.log_odds import LogOdds, pool_channels
from signal_engine.microsleep.smoothing import Chain, sleep_probability

PROBABILITIES = {"w": 0.1, "d": 0.6, "s": 0.9, "?": np.nan}


def events_of(seconds, **settings):
    """One letter a second: wake, doubtful, sleep or unscorable."""
    probability = np.array([PROBABILITIES[each] for each in seconds], np.float32)
    events = find_events(probability, (), len(seconds), MicrosleepParameters(**settings))
    return [(event.label, event.duration_s) for event in events]


@pytest.mark.parametrize(
    ("length", "label"), [(1, "microsleep"), (15, "microsleep"), (16, "sleep")]
)
def test_a_microsleep_lasts_1_to_15_seconds(length, label):
    assert events_of("w" + "s" * length + "w") == [(label, length)]


def test_the_threshold_decides_doubtful_seconds():
    assert events_of("wddssw") == [("microsleep", 4)]
    assert events_of("wddssw", threshold=0.7) == [("microsleep", 2)]


def test_a_brief_fault_does_not_turn_sleep_into_microsleeps():
    events = events_of("s" * 12 + "???" + "s" * 6)

    assert events == [("sleep", 12), ("unscorable", 3), ("sleep", 6)]


@pytest.mark.parametrize("interruption", ["?" * 6, "?w?"])
def test_wake_or_a_long_fault_ends_an_episode(interruption):
    events = events_of("s" * 20 + interruption + "s" * 6)

    assert (events[0], events[-1]) == (("sleep", 20), ("microsleep", 6))


def test_the_chain_agrees_with_a_sum_over_every_path():
    log_odds = np.array([1.0, -2.0, np.nan, 3.0, 0.5, -1.0])
    paths = np.array(list(product((0, 1), repeat=len(log_odds))))
    weights = np.exp(0.7 * paths @ np.nan_to_num(log_odds) - 2.0 * abs(np.diff(paths)).sum(axis=1))

    posterior = Chain(weight=0.7, switch_cost=2.0).posterior_log_odds(log_odds)
    np.testing.assert_allclose(posterior, np.log((weights @ paths) / (weights @ (1 - paths))))


def is_asleep_at_100_s(brief, sustained):
    log_odds = LogOdds(np.float32(brief), np.full(400, sustained, np.float32), np.zeros(400))
    return sleep_probability(weigh_evidence(log_odds))[100] > 0.5


@pytest.mark.parametrize(
    ("doubtful", "later", "asleep"), [(-0.5, 4.0, True), (-0.5, -4.0, False), (-5.0, 4.0, False)]
)
def test_light_sleep_is_added_only_to_doubtful_seconds_near_clear_sleep(doubtful, later, asleep):
    assert is_asleep_at_100_s(np.repeat([doubtful, later], 200), sustained=1.4) == asleep


def test_plain_wake_corrects_a_lasting_lean_to_sleep_but_leaves_a_microsleep():
    microsleep = np.where(abs(np.arange(400) - 100) < 4, 2.0, -3.0)

    assert not is_asleep_at_100_s(np.full(400, 1.0), sustained=-5)
    assert is_asleep_at_100_s(microsleep, sustained=-5)


def test_channels_are_pooled_by_the_median_of_those_scorable():
    rows = np.float32([[1, 1, np.nan, np.nan], [2, 3, 5, np.nan], [9, np.nan, np.nan, np.nan]])
    pooled = pool_channels([LogOdds(row, row, row) for row in rows])

    np.testing.assert_equal(pooled.brief, [2, 2, 5, np.nan])
