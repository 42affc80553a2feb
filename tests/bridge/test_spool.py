"""The laptop's side alone: recording to the spool, and the watched folder."""

import os
import sqlite3
import time

import pytest

from device_bridge import read_recording
from device_bridge.formats.wire.frames import Kind, frames_in
from device_bridge.formats.wire.messages import holes_in
from device_bridge.relay.backlog import backlog_of
from device_bridge.relay.exporting import export_spool
from device_bridge.relay.notices import Notices
from device_bridge.relay.recorder import GIVE_UP_AFTER_S, Recorder
from device_bridge.relay.server import server_address
from device_bridge.relay.spool import Spool
from device_bridge.relay.watching import Watcher
from signal_engine import InputError
from tests.recordings import noise_file
from tests.streams import assert_same_samples, frames_of, read_frames, simulated


@pytest.fixture
def spool(tmp_path):
    with (made := Spool(tmp_path / "spool")).in_use():
        yield made


@pytest.fixture
def said():
    return []


@pytest.fixture
def recorder(spool, said):
    return Recorder(spool, Notices(said.append))


def spooled(spool):
    chunks = spool.all("SELECT frames FROM chunks")
    return sorted(x.sequence for (each,) in chunks for x in frames_in(each) if x.is_numbered)


def takes(spool):
    return [bool(each["is_ended"]) for each in spool.all("SELECT * FROM takes ORDER BY rowid")]


def test_a_receipt_covers_only_what_is_on_disk_and_outlasts_the_process(spool, recorder):
    frames = frames_of(simulated())
    recorder.add(x for x in frames[:100] if x.sequence not in (20, 21, 50))
    first = recorder.save()
    recorder.add(frames[100:130])  # and then it is killed

    restarted = Recorder(spool, Notices(print))
    restarted.add(frames[150:])
    second = restarted.save()

    assert holes_in(first) == [range(20, 22), range(50, 51)]
    assert holes_in(second) == [*holes_in(first), range(first.sequence, frames[150].sequence)]
    assert takes(spool) == [False]
    restarted.add(x for x in frames if x.is_numbered)
    assert holes_in(restarted.save()) == []
    assert spooled(spool) == list(range(frames[-1].sequence + 1))
    assert takes(spool) == [True]


def test_frames_that_never_come_are_waited_for_only_so_long(spool):
    now = [0.0]
    recorder = Recorder(spool, Notices(print), now=lambda: now[0])
    recorder.add(x for x in frames_of(simulated()) if x.sequence != 9)
    recorder.save()
    assert takes(spool) == [False]

    now[0] += GIVE_UP_AFTER_S + 1
    recorder.save()

    assert takes(spool) == [True]


@pytest.mark.parametrize("second_boot", [7, 8])
def test_a_restarted_device_begins_a_new_take_even_under_its_old_number(
    spool, recorder, second_boot
):
    first, second = frames_of(simulated())[:200], frames_of(simulated(), second_boot)[:50]
    recorder.add(first + second)
    recorder.save()

    assert takes(spool) == [True, False]
    assert len(spooled(spool)) == sum(each.is_numbered for each in first + second)


def test_a_full_disk_keeps_the_spool_withholds_the_receipt_and_catches_up(
    spool, recorder, said, tmp_path
):
    frames = frames_of(simulated())
    recorder.add(frames[:50])
    recorder.save()
    before = spooled(spool)
    spool.one(f"PRAGMA max_page_count = {spool.one('PRAGMA page_count')[0]}")

    for part in (frames[50:200], frames[200:]):
        recorder.add(part)
        assert recorder.save() is None
    assert (spooled(spool), sum("disk is full" in each for each in said)) == (before, 1)
    assert not (spool.folder / "reserve").exists()

    spool.one("PRAGMA max_page_count = 1000000")
    assert recorder.save().sequence == frames[-1].sequence + 1
    (exported,) = export_spool(spool, tmp_path / "out")
    assert_same_samples(read_recording(exported), read_frames(tmp_path / "sent", frames))
    assert backlog_of(spool).waiting_s == pytest.approx(20, abs=1.5)


def test_another_protocol_version_or_a_bad_description_is_named(recorder, said):
    description = frames_of(simulated())[0]
    assert description.kind == Kind.DESCRIPTION
    recorder.add([description._replace(version=9), description._replace(body=b"{}")])

    assert "version 9" in said[0]
    assert "lacks “groups”" in said[1]


def test_one_bridge_to_a_spool_and_none_of_a_newer_release(spool, tmp_path):
    with pytest.raises(InputError, match="Another bridge"), Spool(spool.folder).in_use():
        pass
    (tmp_path / "new").mkdir()
    sqlite3.connect(tmp_path / "new/spool.sqlite3").execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="format version 2"):
        Spool(tmp_path / "new")
    assert (spool.folder / "spool.sqlite3").stat().st_mode & 0o077 == 0


def test_a_token_goes_over_plain_http_only_on_loopback_or_when_asked():
    assert server_address("http://127.0.0.1:8/", allows_http=False) == "http://127.0.0.1:8"
    assert server_address("http://ward.invalid", allows_http=True) == "http://ward.invalid"
    for text in (
        "http://ward.invalid",
        "ward.invalid",
        "https://a.invalid/b",
        "https://a.invalid:x",
    ):
        with pytest.raises(InputError, match="https"):
            server_address(text, allows_http=False)


def test_a_watched_file_is_taken_only_when_it_is_complete(spool, tmp_path, monkeypatch):
    (folder := tmp_path / "in").mkdir()
    edf, now = noise_file(tmp_path / "a.edf").read_bytes(), [0]
    watcher = Watcher(folder, spool, Notices(print), settle_s=10)
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def taken_after(wait_s):
        watcher.look()
        now[0] += wait_s
        watcher.look()
        return [each["name"] for each in spool.all("SELECT name FROM files ORDER BY rowid")]

    for name, content in {
        "a.edf": edf[:2000],
        "b.csv": b"1",
        ".c": b"1",
        "d.part": b"1",
        "e": b"",
    }.items():
        (folder / name).write_bytes(content)
    os.mkfifo(folder / "pipe")
    assert taken_after(9) == []
    (folder / "b.csv").write_bytes(b"12")
    assert taken_after(9) == []
    assert taken_after(60) == ["b.csv"]  # the EDF's header promises more
    (folder / "a.edf").write_bytes(edf)
    assert taken_after(10) == taken_after(999) == ["b.csv", "a.edf"]
    assert {each.read_bytes() for each in spool.files_folder.iterdir()} == {b"12", edf}
