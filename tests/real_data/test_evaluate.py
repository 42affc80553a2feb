"""`auricle evaluate microsleep` on the public data sets as they come."""

import json

import pytest

from signal_engine.microsleep.training import sustained_examples
from webapp.cli import main


@pytest.fixture
def evaluate(shared, capsys):
    def call(name, *options):
        assert (
            main(["evaluate", "microsleep", str(shared / "data" / name), "--json", *options]) == 0
        )
        return json.loads(capsys.readouterr().out)

    return call


def test_wake_and_n1_are_told_apart_better_than_yasa_does(evaluate):
    pytest.importorskip("yasa", reason="needs YASA: install the benchmark extra")
    (evaluation,) = evaluate("dreams-excerpts", "--yasa")["evaluations"]
    ours, theirs = (
        (score["specificity"] + score["sensitivity_by_label"]["N1"]) / 2
        for score in map(evaluation["pooled"]["scores"].get, ("model", "yasa"))
    )

    assert (len(evaluation["subjects"]), evaluation["pooled"]["seen_by"]) == (4, [])
    assert ours > theirs > 0.6


def test_subjects_that_the_model_was_fitted_on_are_marked(evaluate):
    (evaluation,) = evaluate("eegmat-rest", "--subject", r"Subject\d")["evaluations"]

    rows = [(each["subject"], each["seen_by"]) for each in evaluation["subjects"]]
    assert rows == [(f"Subject{tens}", ["model"]) for tens in range(4)]


def test_the_feature_table_is_tested_by_subject_since_the_model_has_seen_it(evaluate, monkeypatch):
    monkeypatch.setattr(sustained_examples, "CROPS_BY_SOURCE", {"sleepedf-features": 250})
    auc, kappa = evaluate("sleepedf-features")["figures"]

    assert auc["value"] > 0.85 > auc["baseline_value"]
    assert kappa["value"] > 0.48 > kappa["baseline_value"]
