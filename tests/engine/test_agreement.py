from math import isnan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import metrics

from signal_engine.agreement import Confusion, area_under_roc

labelled_scores = st.lists(st.tuples(st.booleans(), st.integers(-3, 3))).map(
    lambda pairs: tuple(zip(*pairs, (True, 1), (False, 0), strict=True))
)


def test_figures_of_a_worked_example():
    counts = Confusion(true_positives=20, false_positives=10, false_negatives=5, true_negatives=15)

    figures = (counts.sensitivity, counts.specificity, counts.balanced_accuracy, counts.kappa)
    assert figures == pytest.approx((0.8, 0.6, 0.7, 0.4))


@settings(deadline=None, max_examples=40)
@given(labelled_scores)
def test_figures_match_scikit_learn(pairs):
    truth, scores = pairs
    called = [score > 0 for score in scores]
    counts = Confusion.between(truth, called)

    assert counts.kappa == pytest.approx(metrics.cohen_kappa_score(truth, called))
    assert counts.sensitivity == pytest.approx(metrics.recall_score(truth, called))
    assert area_under_roc(truth, scores) == pytest.approx(metrics.roc_auc_score(truth, scores))


def test_an_undefined_figure_is_nan():
    all_negative = Confusion.between([False, False], [False, False])

    assert isnan(all_negative.sensitivity)
    assert isnan(all_negative.kappa)
    assert isnan(area_under_roc([True, True], [0.1, 0.9]))
    assert isnan(area_under_roc([True, False], [float("nan"), 0.9]))


def test_scorings_of_different_length_are_refused():
    with pytest.raises(ValueError, match="differ in shape"):
        Confusion.between([True], [True, False])
