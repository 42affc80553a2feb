from hypothesis import given
from hypothesis import strategies as st

from signal_engine import Event, Span
from signal_engine.core.spans import without
from signal_engine.scorings.consensus import findings


def sorted_out(*scorings):
    """The agreed events, and for each dispute the scorings that have a part in it."""
    found = findings([[Event(*each) for each in scoring] for scoring in scorings], lambda _: 1)
    disputes = [sorted(vote.scoring for vote in each.votes) for each in found if not each.agreed]
    return [each.agreed for each in found if each.agreed], disputes


def test_events_with_both_ends_in_tolerance_are_agreed_at_their_mean():
    assert sorted_out([(10, 5, "a")], [(11, 3, "a")]) == ([Event(10.5, 4, "a")], [])


def test_other_ends_labels_or_channels_and_a_missed_event_are_disputes():
    first = [(10, 5, "a"), (30, 5, "sleep"), (50, 5, "a", None, ("O1",)), (70, 5, "a")]
    second = [(10, 7, "a"), (30, 5, "microsleep"), (50, 5, "a", None, ("O2",))]
    assert sorted_out(first, second) == ([], [[0, 1], [0, 1], [0, 1], [0]])


def test_one_long_event_against_two_short_is_one_dispute():
    assert sorted_out([(10, 20, "a")], [(10, 5, "a"), (24, 6, "a")]) == ([], [[0, 1, 1]])


def test_events_that_can_both_be_true_are_settled_apart():
    assert sorted_out([(10, 90, "sleep")], [(50, 5, "unscorable")]) == ([], [[0], [1]])


def test_two_of_three_is_not_agreement():
    assert sorted_out([(10, 5, "a")], [(10, 5, "a")], []) == ([], [[0, 1]])


def test_each_epoch_is_settled_alone_and_apart_from_the_events_in_it():
    first = [(0, 30, "W"), (30, 30, "W"), (60, 30, "N1"), (35, 5, "a")]
    second = [(0, 30, "W"), (30, 30, "N1"), (60, 30, "N2")]
    assert sorted_out(first, second) == ([Event(0, 30, "W")], [[0, 1], [0], [0, 1]])


_SPANS = st.lists(st.tuples(st.integers(0, 40), st.integers(1, 8)), max_size=8)


@given(st.lists(_SPANS, min_size=1, max_size=4))
def test_no_event_is_lost_or_used_twice(scorings):
    found = findings([[Event(*span, "a") for span in each] for each in scorings], lambda _: 1)
    votes = sorted((vote.scoring, vote.index) for each in found for vote in each.votes)
    assert votes == [(n, at) for n, each in enumerate(scorings) for at in range(len(each))]


@given(_SPANS, _SPANS)
def test_spans_without_holes_cover_just_the_rest(spans, holes):
    def seconds(pairs):
        return {at for onset_s, length_s in pairs for at in range(onset_s, onset_s + length_s)}

    left = without([Span(*each) for each in spans], [Span(*each) for each in holes])
    assert seconds((each.onset_s, each.duration_s) for each in left) == seconds(spans) - seconds(
        holes
    )
