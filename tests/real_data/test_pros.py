"""The shipped PROS models on recordings that they were not fitted on."""

import json

import numpy as np

from signal_engine import Channel, Recording, Role
from signal_engine.pros import Device, ssim
from signal_engine.public_data import credits
from signal_engine.public_data.marked import read_sets
from signal_engine.recovery.assembly import round_trip
from signal_engine.seizures import detect_seizures, model_card
from signal_engine.seizures.evaluation import case_of, figures_of, scored_by
from signal_engine.seizures.trees import shipped_trees
from webapp.cli import main


def test_eeglab_comes_back_from_half_its_values(shared):
    with np.load(shared / "data" / credits.EPOCHS / "eeglab_epochs.npz") as stored:
        windows = stored["x"].reshape(-1, 384)[::5]
    channel = Channel.from_array(windows.ravel(), rate_hz=128, label="C", role=Role.EEG, unit="uV")

    (back,) = round_trip(Recording((channel,)), Device(rate_hz=128, factor_for_all=2)).channels

    assert ssim(windows, back.samples[:].reshape(-1, 384)).mean() > 0.93


def test_cards_figures_on_other_hospitals_are_the_shipped_detectors(shared):
    for name in (credits.ONE_SEIZURE, credits.DELHI):
        scored = [scored_by(shipped_trees(), case_of(x)) for x in read_sets(shared / "data", name)]
        stated = [each.value for each in model_card().figures if each.data == name]

        assert np.allclose([x.value for x in figures_of(name, scored)], stated, atol=0.025)
        assert stated[0] > 0.85


def test_half_an_hour_of_real_blinks_raises_no_alarm(shared):
    (marked,) = read_sets(shared / "data", "eog-blinks-annotated")
    recording = marked.recording.with_roles([Role.EEG, Role.EEG, Role.OTHER])

    summary = detect_seizures(recording).summary

    assert (summary["seizure_count"], summary["scorable_share"] > 0.9) == (0, True)


def test_evaluation_says_when_it_is_on_the_training_files(shared, tmp_path, capsys):
    for path in (shared / "data" / credits.BOSTON).glob("chb01_0[34].*"):
        (tmp_path / path.name).symlink_to(path)

    assert main(["evaluate", "seizures", str(tmp_path), "--json"]) == 0
    out, errors = capsys.readouterr()
    assert json.loads(out)["figures"][0]["data"] == "2 recordings, NOT UNSEEN: fitted on 2"
    assert "Subjects: 1 (chb01)" in errors
