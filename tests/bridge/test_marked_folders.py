import shutil

import edfio
import numpy as np
import pytest

from device_bridge.marked_folders import read_marked_folder
from signal_engine import InputError
from tests.monitoring import monitoring_file

TUH_HEAD = "# version = csv_v1.0.0\n# duration = 20.00 secs\n#\n"
TUH_HEAD += "channel,start_time,stop_time,label,confidence\n"


def tuh_file(folder, name):
    folder.mkdir(parents=True)
    random = np.random.default_rng(list(name.encode()))
    signals = [
        edfio.EdfSignal(
            random.normal(size=5000), 250, label=f"EEG {x}-REF", physical_dimension="uV"
        )
        for x in ("FP1", "F7", "T3", "EKG1")
    ]
    edfio.Edf(signals).write(path := folder / f"{name}.edf")
    return path


def test_tuh_marks_fall_on_the_pairs_of_electrodes_that_they_name(tmp_path):
    new = tuh_file(tmp_path / "train/aaaaaaab/s001_2002/01_tcp_ar", "aaaaaaab_s001_t000")
    new.with_suffix(".csv").write_text(f"{TUH_HEAD}F7-T3,3.0,12.0,absz,1.0\n")
    new.with_suffix(".csv_bi").write_text(f"{TUH_HEAD}TERM,3.0,12.0,seiz,1.0\n")
    old = tuh_file(tmp_path / "dev/002/00000258/s002_2003_07_21", "00000258_s002_t000")
    old.with_suffix(".tse").write_text(
        "version = tse_v1.0.0\n\n0.0 4.5 bckg 1.0\n4.5 20.0 tcsz 1.0\n"
    )

    found = read_marked_folder(tmp_path)

    assert [(x.subject, [m.label for m in x.marks]) for x in found.recordings] == [
        ("00000258", ["bckg", "tcsz"]),
        ("aaaaaaab", ["absz"]),
    ]
    assert found.notes == []
    pairs = {each.label: each.samples[:] for each in found.recordings[1].recording.channels}
    _, f7, t3, _ = edfio.read_edf(new).signals
    assert pairs.keys() == {"F7-T3", "FP1-F7"}
    assert pairs["F7-T3"] == pytest.approx(f7.data - t3.data, abs=1e-5)


def test_folders_named_after_patterns_mark_whole_files_and_the_rest_is_named(tmp_path):
    for seed, name in enumerate(["chew/p01_a", "background/p01_b", "chew/p02_a", "misc/p03_a"]):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        last = monitoring_file(tmp_path / f"{name}.edf", 9, (), seed)
    shutil.copy(tmp_path / "chew/p02_a.edf", tmp_path / "chew/p04_a.edf")
    shutil.copy(last, last.with_name("p05.edf"))
    last.with_name("p05.tse").write_text("4 chew")

    found = read_marked_folder(tmp_path)

    assert [(x.subject, x.marks[0].label, x.marks[0].duration_s) for x in found.recordings] == [
        ("p01", "background", 9),
        ("p01", "chew", 9),
        ("p02", "chew", 9),
    ]
    for cause in (
        "same signal as chew/p02_a.edf",
        "p03_a.edf was left out. It has no",
        "Line 1 is",
    ):
        assert any(cause in each for each in found.notes), cause
    assert found.is_simulated
    with pytest.raises(InputError, match="holds no marked recording"):
        read_marked_folder(tmp_path / "misc")


def test_tuh_events_count_only_near_their_marks_and_strange_labels_are_named(tmp_path):
    events = tuh_file(tmp_path / "aaaaaaac", "aaaaaaac_00000001")
    events.with_suffix(".rec").write_text("1,7.0,8.0,1\n0,2.0,3.0,6\n")
    events.with_suffix(".htk").write_bytes(b"\0")
    other = tuh_file(tmp_path / "aaaaaaad", "aaaaaaad_00000001")
    other.with_suffix(".tse").write_text(
        "0 9 Anfall\n".encode("utf-16").decode("latin-1"), "latin-1"
    )

    found = read_marked_folder(tmp_path)

    marks = [(x.onset_s, x.label, x.channels) for x in found.recordings[0].marks]
    assert marks == [(7, "spsw", ("F7-T3",)), (2, "bckg", ("FP1-F7",)), (11, "unscorable", ())]
    assert found.notes == ["1 label(s) name no pattern, so are background: “Anfall”."]
