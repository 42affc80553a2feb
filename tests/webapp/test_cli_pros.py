import json

import edfio
import pytest

from device_bridge import read_recording
from signal_engine.patterns.learning import learn
from signal_engine.pros import PROFILES, ssim
from tests.monitoring import monitoring_file


@pytest.fixture
def source(tmp_path):
    return monitoring_file(tmp_path / "in.edf")


def test_all_windows_go_there_and_back_at_the_factor_asked_for(run, source, tmp_path):
    packed, back = tmp_path / "a.pros", tmp_path / "a.edf"
    _, out, _ = run(
        "compress", source, "-o", packed, "--all", "--factor", 4, "--rate", 200, "--json"
    )
    assert run("recover", packed, "-o", back)[0] == 0

    assert json.loads(out)["windows"]["sent"] == 100
    assert 3.4 < 2 * 2 * 200 * 150 / packed.stat().st_size < 4
    first, second = (edfio.read_edf(x).signals[0].data.reshape(-1, 600) for x in (source, back))
    assert ssim(first, second)[21:33].mean() > 0.95


def test_seizures_are_found_in_a_pros_file_and_written_for_szcore(run, source, tmp_path):
    packed, table = tmp_path / "a.pros", tmp_path / "a.tsv"
    run("compress", source, "-o", packed, "--rate", 100)

    _, out, _ = run(
        "analyze", "seizures", packed, "--json", "--szcore", table, "--channel", "EEG F7-T3"
    )

    report, scoring = json.loads(out), read_recording(table)
    (seizure,) = (each for each in report["events"] if each["label"] == "seizure")
    assert {each["reason"] for each in report["events"]} == {"", "not_sent"}
    assert report["warnings"] == []
    assert [(x.onset_s, x.label, x.channels) for x in scoring.annotations] == [
        (seizure["onset_s"], "sz", ("EEG F7-T3",))
    ]
    assert (scoring.format, scoring.start.hour, scoring.scored_duration_s) == (
        "SzCORE events",
        9,
        150,
    )
    run("analyze", "seizures", monitoring_file(tmp_path / "b.edf", 30, ()), "--szcore", table)
    assert (
        table.read_text()
        .splitlines()[1]
        .startswith("0.00\t30.00\tbckg\tn/a\tn/a\t2026-03-02 09:00:00")
    )


def test_a_cut_file_is_recovered_and_its_losses_are_listed(run, source, tmp_path):
    packed = tmp_path / "a.pros"
    run("compress", source, "-o", packed, "--all", "--rate", 100, "--channel", "EEG F8-T4")
    packed.write_bytes(packed.read_bytes()[:5000])

    status, out, _ = run("recover", packed, "-o", tmp_path / "a.edf", "--json")

    report = json.loads(out)
    (lost,) = report["lost"]
    assert (status, lost["channel"], lost["onset_s"]) == (
        0,
        "EEG F8-T4",
        3 * report["windows"]["recovered"],
    )
    assert (
        lost["onset_s"] + lost["duration_s"] == edfio.read_edf(tmp_path / "a.edf").duration == 150
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("compress IN -o OUT --factor 0", "factor must be a number from 1 to 16"),
        ("compress IN -o OUT --rate 250.5", "whole number from 50 to 1000"),
        ("compress IN -o OUT --profile nope", "is not a profile"),
        ("compress IN -o OUT --profile IN", "not JSON"),
        ("compress IN -o OUT --model pattern-chew", "does not look for CHEW"),
        ("compress IN -o OUT --model IN", "cannot load the model"),
        ("compress IN -o IN", "is the input"),
        ("compress IN -o OUT/x", "Cannot write"),
        ("recover IN -o OUT", "not a .pros file"),
        ("analyze seizures IN IN --szcore OUT", "name only one"),
        ("train seizures HERE -o HERE", "needs these data sets"),
        ("train patterns HERE -o HERE", "holds no marked recording"),
    ],
)
def test_refusals_name_the_cause_and_touch_nothing(run, source, tmp_path, words, cause):
    before, places = source.read_bytes(), {"IN": source, "HERE": tmp_path}
    arguments = (places.get(x) or x.replace("OUT", str(tmp_path / "out")) for x in words.split())

    status, _, errors = run(*arguments)

    assert (status, cause in errors, errors.count("\n")) == (2, True, 1)
    assert (source.read_bytes(), (tmp_path / "out").exists()) == (before, False)


def test_a_folder_trains_a_recogniser_that_the_other_commands_take(run, tmp_path, monkeypatch):
    monkeypatch.setattr(learn, "STEPS", 80)
    (folder := tmp_path / "data").mkdir()
    for seed in range(2):
        last = monitoring_file(folder / f"p{seed}_night.edf", 90, ((30, 30, "chew"),), seed)
        last.with_suffix(".tsv").write_text(
            "onset\tduration\ttrial_type\n30\t30\tchew\n0\t1\tspsw\n"
        )
    profile, model = tmp_path / "p.json", tmp_path / "pattern-chew.onnx"
    profile.write_text(json.dumps(PROFILES["every-pattern"].to_dict()))

    _, out, errors = run("train", "patterns", folder, "-o", tmp_path, "--json")

    (card,) = json.loads(out)["cards"]
    assert (card["evidence"], card["figures"][0]["data"]) == (
        "simulation only",
        "2 unseen subjects",
    )
    assert "SPSW needs 10 windows" in errors
    report = json.loads(run("analyze", "patterns", last, "--model", model, "--json")[1])
    assert {(x["label"], x["onset_s"], x["duration_s"]) for x in report["events"]} == {
        ("chew", 30, 30)
    }
    assert "NOT UNSEEN: fitted on 2" in run("evaluate", "patterns", folder, "--model", model)[1]
    options = ("--profile", profile, "--model", model, "--json")
    sent = json.loads(run("compress", last, "-o", tmp_path / "a.pros", *options)[1])
    assert sent["sent_by_pattern"]["chew"] > 10
    found = json.loads(run("evaluate", "wavelets", folder, "--json")[1])
    assert (found["chew"]["windows"], len(found["chew"]["sparsity"])) == (40, 70)
