"""`auricle train` and `auricle evaluate` on a folder in the layout of the Bern set."""

import json

import numpy as np
import pytest

from device_bridge.simulators.mwt import RATE_HZ, TrialScript, simulate_trial
from signal_engine import Span
from tests.bridge.scoring_files import bern

EPISODES = [Span(20, 12), Span(70, 9), Span(120, 14)]


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "bern").mkdir()
    labels = np.zeros(160 * RATE_HZ)
    for each in EPISODES:
        labels[each.onset_s * RATE_HZ : each.end_s * RATE_HZ] = 1
    for seed in range(3):
        o1, o2, eye = simulate_trial(TrialScript(160, EPISODES), seed=seed).values()
        signals = {"eeg_O1": o1, "eeg_O2": o2, "E1": eye, "E2": eye / 2}
        (folder / f"p{seed}.mat").write_bytes(bern(**signals, labels_O1=labels, labels_O2=labels))
    return folder


def test_a_trained_model_is_written_and_then_scores_files(run, folder, edf, tmp_path):
    options = ("--method", "wake-cascade", "--epoch-s", 3, "--simulated", "-o", tmp_path / "out")
    status, output, _ = run("train", "microsleep", folder, *options)
    model = tmp_path / "out/wake-cascade-3s.onnx"
    (evaluation,) = json.loads(model.with_suffix(".evaluation.json").read_text())["evaluations"]
    report = json.loads(run("analyze", "microsleep", "--model", model, "--json", edf)[1])

    assert (status, "Leave one subject out" in output) == (0, True)
    assert [row["subject"] for row in evaluation["subjects"]] == ["p0", "p1", "p2"]
    assert evaluation["pooled"]["scores"]["model"]["kappa"] > 0.8
    assert (report["model"]["name"], report["model"]["evidence"]) == (
        "wake-cascade-3s",
        "simulation only",
    )
    assert report["events"][-1]["label"] == "sleep"
    assert "model*" in run("evaluate", "microsleep", folder, "--model", model)[1]


def test_the_network_is_fitted_and_tested_by_subject(run, folder):
    pytest.importorskip("torch", reason="needs PyTorch: install the train extra")
    options = ("--method", "wake-network", "--width", 4, "--passes", 1, "--json")
    report = json.loads(run("evaluate", "microsleep", folder, *options)[1])

    assert report["scorers"]["model"] == "WAKE convolutional network, 5 s epochs, width 4, 1 pass"
    assert [(x["wake_s"], x["sleep_s"]) for x in report["evaluations"][0]["subjects"]] == [
        (125, 35)
    ] * 3


def test_an_empty_folder_and_an_unwritable_one_are_refused(run, folder, tmp_path):
    (tmp_path / "empty").mkdir()

    assert "holds no recording" in run("evaluate", "microsleep", tmp_path / "empty")[2]
    assert "Cannot write" in run("train", "microsleep", folder, "-o", folder / "p0.mat")[2]
