import json
import subprocess
import sys
import zipfile

import edfio
import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.bridge.edf_files import timed
from tests.conftest import REPOSITORY
from tests.recordings import noise_file
from tests.site import auricle
from webapp.cli import inspect


def test_inspect_gives_the_documented_keys(run, tmp_path):
    path = tmp_path / "gaps.edf"
    path.write_bytes(timed([0, 5], notes=b"+1\x152\x14Note\x14\0"))

    report = json.loads(run("inspect", "--json", path)[1])

    assert (report["file"], report["format"]) == (str(path), "EDF+D")
    assert "too small for EEG" in report["warnings"][0]
    assert report["channels"] == [
        {
            "label": "EEG Cz",
            "role": "eeg",
            "rate_hz": 4,
            "samples": 8,
            "unit": "uV",
            "mean": 0.5,
            "std": 0.5,
        }
    ]
    assert report["gaps"] == [{"onset_s": 1, "duration_s": 4}]
    assert report["annotations"] == [
        {"onset_s": 1, "duration_s": 2, "label": "Note", "confidence": None, "channels": []}
    ]
    assert "Note" in run("inspect", path)[1]


def test_inspect_pools_its_statistics_over_pieces(run, edf, monkeypatch):
    monkeypatch.setattr(inspect, "_PIECE_SAMPLES", 7001)
    channel = json.loads(run("inspect", "--json", edf)[1])["channels"][2]
    values = edfio.read_edf(edf).signals[2].data
    assert (channel["mean"], channel["std"]) == pytest.approx((values.mean(), values.std()))


def test_analyze_needs_no_data_folder_and_gives_the_documented_keys(edf, tmp_path):
    done = auricle("analyze", "microsleep", "--json", edf, edf, home=tmp_path / "unused")

    first, second = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr, first) == (0, "", second)
    assert {"file", "events", "summary", "model", "warnings"} <= set(first)
    assert set(first["model"]) == {"name", "version", "evidence"}
    assert set(first["events"][-1]) >= {"onset_s", "duration_s", "label", "confidence", "channels"}
    assert first["events"][-1]["label"] == "sleep"
    assert len(first["series"]["sleep_probability"]["values"]) == 240
    assert not (tmp_path / "unused").exists()


def test_file_commands_do_not_load_django():
    check = "import sys, webapp.cli; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_options_choose_channels_and_roles(run, edf, tmp_path):
    one = json.loads(run("analyze", "microsleep", "--json", "--channel", "EEG C4-M1", edf)[1])
    unnamed = noise_file(tmp_path / "unnamed.edf", label="In 1")

    assert one["events"][-1]["channels"] == ["EEG C4-M1"]
    assert "--role LABEL=ROLE" in run("analyze", "microsleep", unnamed)[2]
    assert "unscorable" in run("analyze", "microsleep", "--role", "In 1=EEG", unnamed)[1]


def test_quality_is_an_analysis_of_every_channel(run, tmp_path):
    noise = noise_file(tmp_path / "noise.edf")
    report = json.loads(run("analyze", "quality", "--json", noise)[1])

    assert [(x["label"], x["reason"], x["duration_s"]) for x in report["events"]] == [
        ("unscorable", "noise", 60)
    ]
    assert report["quality"] == [
        {"channel": "EEG Cz", "scorable_share": 0, "fault_shares": {"noise": 1}}
    ]
    assert "noise 100.0%" in run("analyze", "quality", noise)[1]


def test_missing_rate_names_its_flag_and_the_flag_also_corrects(run, edf, tmp_path):
    (csv := tmp_path / "a.csv").write_text("Fz,Cz\n" + "1,5\n3,2\n" * 50)

    def rate_hz(path):
        return json.loads(run("inspect", "--json", "--rate", 250, path)[1])["channels"][0][
            "rate_hz"
        ]

    assert "Give --rate HZ." in run("inspect", csv)[2]
    assert (rate_hz(csv), rate_hz(edf)) == (250, 250)


def test_refused_file_does_not_stop_the_others(run, edf, tmp_path):
    (tmp_path / "letter.edf").write_text("Dear colleague")
    status, output, error = run("inspect", "--json", tmp_path / "letter.edf", edf)

    assert (status, len(output.splitlines()), len(error.splitlines())) == (2, 1, 1)
    assert "letter.edf: This is not a recording" in error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", "dreams"], "invalid choice"),
        (["analyze", "microsleep", "--threshold", "9"], "from 0.05"),
        (["analyze", "microsleep", "--channel", "Oz"], "the file has EEG O1-M2"),
        (["analyze", "microsleep", "--model", "best"], "one of microsleep-eeg"),
        (["analyze", "microsleep", "--model", __file__], "not an ONNX model"),
        (["train", "microsleep"], "is not a folder"),
        (["train", "microsleep", "--epoch-s", "3"], "needs --method wake-cascade or"),
        (["train", "microsleep", "--method", "wake-network", "--width", "0"], "from 4 to 128"),
        (["evaluate", "microsleep", "--subject", "("], "not a regular expression"),
        (["evaluate", "microsleep", "--within", "holdout"], "needs --method"),
        (["analyze", "microsleep", "--role", "Oz"], "write LABEL=ROLE"),
    ],
)
def test_refusal_is_one_line_and_exit_2(run, edf, arguments, cause):
    status, output, error = run(*arguments, edf)
    assert (status, output, len(error.splitlines())) == (2, "", 1)
    assert cause in error


def test_wheel_holds_every_file_the_program_needs(tmp_path):
    (wheel,) = WheelBuilder(str(REPOSITORY)).build(directory=str(tmp_path), versions=["standard"])
    needed = {
        path.relative_to(REPOSITORY).as_posix()
        for package in ("signal_engine", "device_bridge", "webapp", "frontend", "migrations")
        for path in (REPOSITORY / package).rglob("*.*")
        if "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    assert any(name.endswith(".onnx") for name in needed)
    assert needed <= set(zipfile.ZipFile(wheel).namelist())
