from math import isnan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import accuracy_score, cohen_kappa_score, confusion_matrix
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from signal_engine import Event, Span
from signal_engine.clinical.stages import STAGES
from signal_engine.scorings.comparison import compare_events, compare_stages
from signal_engine.scorings.tolerances import TOLERANCES

BRIEF, SEIZURE = TOLERANCES["brief"], TOLERANCES["seizure"]
DURATION_S = 4000


def scorings(unit_s):
    """Events that do not overlap, on a grid of `unit_s`, which timescoring resolves exactly."""

    def laid_out(pairs):
        edges = np.cumsum([each for pair in pairs for each in pair]) * unit_s
        spans = zip(edges[::2], edges[1::2], strict=True)
        return [Span(float(a), float(b - a)) for a, b in spans if b <= DURATION_S]

    return st.lists(st.tuples(st.integers(0, 14), st.integers(1, 40)), max_size=12).map(laid_out)


def annotation(spans):
    return Annotation([(each.onset_s, each.end_s) for each in spans], 10, DURATION_S * 10)


def steps_of(spans, step_s):
    middles_s = (np.arange(round(DURATION_S / step_s)) + 0.5) * step_s
    return sum(((s.onset_s < middles_s) & (middles_s < s.end_s) for s in spans), 0 * middles_s) > 0


@pytest.mark.parametrize(
    ("kind", "unit_s"), [("instant", 0.1), ("brief", 1), ("sustained", 1), ("seizure", 10)]
)
@given(data=st.data())
@settings(max_examples=40, deadline=None)
@pytest.mark.filterwarnings("ignore")
def test_events_agree_with_timescoring_and_kappa_with_scikit_learn(kind, unit_s, data):
    tolerance = TOLERANCES[kind]
    reference, compared = data.draw(scorings(unit_s)), data.draw(scorings(unit_s))
    # Its merging compares floats as they are, so touching events need a margin to stay apart.
    parameters = EventScoring.Parameters(
        tolerance.before_s, tolerance.after_s, 0, tolerance.longest_s, tolerance.merge_s - 1e-6
    )

    ours = compare_events(reference, compared, tolerance, duration_s=DURATION_S)
    theirs = EventScoring(annotation(reference), annotation(compared), parameters)

    assert (ours.found, ours.missed, ours.extra) == (
        theirs.tp,
        theirs.refTrue - theirs.tp,
        theirs.fp,
    )
    np.testing.assert_allclose(
        [ours.sensitivity, ours.precision, ours.f1],
        [theirs.sensitivity, theirs.precision, theirs.f1],
    )
    masks = [steps_of(each, tolerance.step_s) for each in (reference, compared)]
    np.testing.assert_allclose(ours.kappa, cohen_kappa_score(*masks), atol=1e-9)
    samples = SampleScoring(
        annotation(reference), annotation(compared), round(1 / tolerance.step_s)
    )
    assert (ours.steps.true_positives, ours.steps.false_positives) == (samples.tp, samples.fp)


def test_seizure_tolerances_are_timescorings_own():
    theirs = EventScoring.Parameters()
    assert (SEIZURE.before_s, SEIZURE.after_s) == (theirs.toleranceStart, theirs.toleranceEnd)
    assert SEIZURE.merge_s == theirs.minDurationBetweenEvents
    assert SEIZURE.longest_s == theirs.maxEventDuration


def test_seizure_tolerances_would_fuse_microsleeps_and_theirs_do_not():
    reference, compared = [Span(100, 4), Span(130, 6), Span(170, 3)], [Span(101, 4), Span(150, 3)]
    fused, apart = (
        compare_events(reference, compared, t, duration_s=600) for t in (SEIZURE, BRIEF)
    )
    assert (fused.found, fused.missed, fused.extra) == (1, 0, 0)
    assert (apart.found, apart.missed, apart.extra) == (1, 2, 1)


def test_gaps_and_time_outside_the_recording_are_not_agreement():
    reference, compared = [Span(0, 10), Span(200, 5)], [Span(5, 10)]
    found = compare_events(reference, compared, BRIEF, duration_s=100, gaps=[Span(20, 80)])
    assert (found.missed, found.steps.true_negatives, found.kappa) == (0, 5, 0)


def test_pooled_counts_are_those_of_the_recordings_end_to_end():
    first, second = ([Span(10, 5)], [Span(12, 9)]), ([Span(3, 4), Span(50, 9)], [Span(70, 2)])
    joined = (
        [*a, *(Span(s.onset_s + 100, s.duration_s) for s in b)]
        for a, b in zip(first, second, strict=True)
    )
    each = [compare_events(*pair, BRIEF, duration_s=100) for pair in (first, second)]
    assert each[0] + each[1] == compare_events(*joined, BRIEF, duration_s=200)


def test_nothing_marked_gives_no_figures():
    found = compare_events([], [], BRIEF, duration_s=100)
    assert all(map(isnan, (found.sensitivity, found.precision, found.f1, found.kappa)))


@given(st.lists(st.tuples(*[st.sampled_from([*STAGES, None])] * 2), max_size=60))
@settings(max_examples=40, deadline=None)
@pytest.mark.filterwarnings("ignore")
def test_stages_agree_with_scikit_learn_on_the_epochs_that_both_staged(epochs):
    epochs = [("W", "N1"), *epochs]
    reference, compared = (
        [Event(30 * at, 30, pair[side]) for at, pair in enumerate(epochs) if pair[side]]
        for side in (0, 1)
    )
    both = list(zip(*(pair for pair in epochs if all(pair)), strict=True))

    found = compare_stages(reference, compared, duration_s=30 * len(epochs))

    assert found.table == confusion_matrix(*both, labels=STAGES).tolist()
    np.testing.assert_allclose(
        [found.accuracy, found.kappa], [accuracy_score(*both), cohen_kappa_score(*both)], atol=1e-9
    )


def test_a_hypnogram_in_runs_is_compared_by_epoch_on_another_grid():
    runs = [Event(0, 60, "W"), Event(60, 900, "N1")]
    epochs = [Event(10 + 30 * at, 30, label) for at, label in enumerate(["W", "N1", "N1"])]
    found = compare_stages(runs, epochs, duration_s=100)
    assert dict(found.epochs) == {("W", "W"): 1, ("W", "N1"): 1, ("N1", "N1"): 2}
