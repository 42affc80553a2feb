import re

import numpy as np
import pytest

from device_bridge.scored_folders import read_scored_folder
from signal_engine import InputError
from signal_engine.microsleep.learning.labels import State
from tests.bridge.scoring_files import bern
from tests.recordings import START, scoring_file, trial_file

HEADER = "onset\tduration\ttrial_type\n"


@pytest.fixture
def folder(tmp_path):
    def add(name, events="10\t5\tmicrosleep\n", scoring=None):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        trial_file(path, duration_s=30, asleep=(), seed=len(list(tmp_path.rglob("*"))))
        if events is not None:
            (path.parent / (scoring or f"{path.stem}.events.tsv")).write_text(HEADER + events)
        return path

    return add


def subjects(path, pattern=None):
    return [
        each.subject
        for each in read_scored_folder(path, pattern and re.compile(pattern)).recordings
    ]


def test_each_scoring_goes_with_the_longest_name_that_it_starts_with(folder, tmp_path):
    folder("s1.edf")
    folder("s1-b.edf", "20\t10\tSleep stage 2\n")
    folder("s10.edf", "")
    (tmp_path / "README.md").write_text("About this set")
    found = read_scored_folder(tmp_path)

    asleep = {x.subject: list(np.flatnonzero(x.states > State.W)) for x in found.recordings}
    assert asleep == {"s1": [*range(10, 15)], "s1-b": [*range(20, 30)], "s10": []}
    assert ([each.split(":")[0] for each in found.notes], found.is_simulated) == (["s10.edf"], True)


def test_a_subject_is_a_pattern_a_bids_name_a_subfolder_or_a_file(folder, tmp_path):
    for name in ("lab/all/anna/1.edf", "lab/all/anna/2.edf", "lab/all/ben/1.edf", "lab/all/cy.edf"):
        folder(name)
    for session in "12":
        stem = f"sub-07_ses-{session}"
        folder(f"bids/{stem}_eeg.edf", scoring=f"{stem}_events.tsv")

    assert subjects(tmp_path / "lab") == ["anna", "anna", "ben", "cy"]
    assert subjects(tmp_path / "bids") == ["sub-07", "sub-07"]
    assert subjects(tmp_path / "lab", r"(\d)\.edf") == ["1", "2", "1"]


def test_bern_files_are_a_subject_each_without_their_doubtful_seconds(tmp_path):
    for name, changes in (
        ("train/0a", {}),
        ("train/0b", dict.fromkeys(("labels_O1", "labels_O2"), np.zeros(2400))),
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.mat").write_bytes(
            bern(2400, eeg_O1=np.full(2400, ord(name[-1])), **changes)
        )
    (tmp_path / "bare.mat").write_bytes(bern(2400, labels_O1=None, labels_O2=None))
    labels = np.repeat([0, 1, 1, 2, 3, 0], 400)
    (tmp_path / "0c.mat").write_bytes(bern(2400, labels_O1=labels, labels_O2=labels * (labels > 1)))
    found = read_scored_folder(tmp_path)

    states = {x.subject: "".join("?WM"[each] for each in x.states) for x in found.recordings}
    assert states == {"0c": "WWMMMM????WW", "0a": "WMMWWWWWWWWW", "0b": "W" * 12}
    assert [each.split()[0] for each in found.notes] == ["bare.mat"]


def test_a_hypnogram_that_starts_later_is_placed_by_the_clock(folder, tmp_path):
    folder("night-PSG.edf", None)
    stages = ((0, 5, "Sleep stage W"), (5, 5, "Sleep stage 1"))
    scoring_file(tmp_path / "night-Hypnogram.edf", *stages, start=START.replace(second=10))
    (only,) = read_scored_folder(tmp_path).recordings

    assert list(only.states[::5]) == [0, 0, State.W, State.N1, 0, 0]


def test_every_file_that_is_left_out_is_named_with_its_cause(folder, tmp_path):
    (tmp_path / "b.edf").write_bytes(folder("a.edf").read_bytes().replace(b"X X X", b"Y X X", 1))
    (tmp_path / "b.tsv").write_text(HEADER)
    folder("late.edf", "20000\t5\tmicrosleep\n")
    folder("bare.edf", None)
    folder("other.edf", "3\t1\tblink\n")
    folder("twice.edf")
    for name in ("twice.second.tsv", "stray.tsv"):
        (tmp_path / name).write_text(HEADER + "1\t2\tsleep\n")
    (tmp_path / "letter.edf").write_text("Dear colleague")
    found = read_scored_folder(tmp_path)

    causes = dict(each.split(" was left out. ") for each in found.notes)
    assert [each.name for each in found.recordings] == ["a.edf"]
    assert {name: cause[:14] for name, cause in causes.items()} == {
        "b.edf": "It has the sam",
        "late.edf": "Its scoring go",
        "bare.edf": "Neither it nor",
        "other.edf": "Neither it nor",
        "twice.edf": "It has two sco",
        "stray.tsv": "No recording b",
        "letter.edf": "This is not a ",
    }
    with pytest.raises(InputError, match="not a folder"):
        read_scored_folder(tmp_path / "a.edf")


def letters(tmp_path):
    found = read_scored_folder(tmp_path)
    return {
        x.subject: "".join("?WMS123R"[s] for s in x.states[::5]) for x in found.recordings
    }, found.notes


@pytest.mark.parametrize("stray", ["s1_night2.events.tsv", "s1_b.tsv"])
def test_the_scoring_of_a_damaged_or_absent_recording_goes_to_no_other(folder, tmp_path, stray):
    folder("s1.edf", None)
    (tmp_path / "s1_b.edf").write_text("Damaged")
    (tmp_path / stray).write_text(HEADER + "0\t30\tsleep\n")

    assert letters(tmp_path)[0] == {}


def test_every_marked_event_counts_and_a_strange_label_is_never_wake(folder, tmp_path):
    folder("source_06.edf", "0\t5\tWake\n20\t5\tmicrosleep\n")
    (tmp_path / "source_06_artefacts.tsv").write_text(HEADER)
    folder("strange.edf", "0\t5\tmicrosleep\n10\t5\tMSE\n")
    states, notes = letters(tmp_path)

    assert states == {"source_06": "W???M?", "strange": "MW?WWW"}
    assert notes == ["strange.edf: Time marked only “MSE” counts as neither wake nor sleep."]


def test_a_linked_folder_is_read_once(folder, tmp_path):
    folder("elsewhere/ben/1.edf")
    folder("lab/anna/1.edf")
    (tmp_path / "lab/ben").symlink_to(tmp_path / "elsewhere/ben")
    (tmp_path / "lab/anna/loop").symlink_to(tmp_path / "lab")

    assert subjects(tmp_path / "lab") == ["anna", "ben"]
