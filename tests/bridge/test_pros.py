import json
import struct
import zlib
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, islice

import edfio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from device_bridge import read_recording
from device_bridge.formats.pros import records
from device_bridge.formats.pros.contents import ProsFile
from device_bridge.formats.pros.reader import Recoverer
from device_bridge.formats.pros.to_edf import write_edf
from signal_engine import InputError, Segment
from signal_engine.patterns.windows import read_windows
from signal_engine.pros import Codec, Method, ssim
from signal_engine.recovery.matrices import Matrix, rows_with_ones, sparse_matrix, xorshift32
from signal_engine.recovery.packets import measure
from tests.conftest import REPOSITORY
from tests.monitoring import altered, monitoring, pros_file, records_of

VECTORS = json.loads((REPOSITORY / "docs" / "pros-test-vectors.json").read_text())


@pytest.fixture(scope="module")
def stream():
    return records_of(monitoring(), factor_for_all=4)


def opened(tmp_path, content):
    (path := tmp_path / f"{zlib.crc32(content)}.pros").write_bytes(content)
    return path


def windows_of(recording, delivery):
    own = (each for each in recording.recovery.stretches if each.delivery == delivery)
    return {(x.channel, n // 3) for x in own for n in range(int(x.onset_s), int(x.end_s), 3)}


def place_of(record):
    return struct.unpack_from("<HI", record, 8) if record[5] == 2 else None


def test_generator_and_matrices_are_the_published_ones():
    assert next(xorshift32(1)) == 270369  # Marsaglia's 13, 17, 5
    for each in VECTORS["xorshift32"]:
        assert list(islice(xorshift32(each["seed"]), 5)) == each["draws"]
    for each in VECTORS["matrices"]:
        matrix = Matrix(Codec(each["codec"]), each["samples"], each["measurements"], each["seed"])
        rows = rows_with_ones(matrix)
        assert (rows[:4], rows[-1]) == (each["first_columns"], each["last_column"])
        assert zlib.crc32(np.array(rows, "<u2").tobytes()) == each["crc32"]
        assert set(np.unique(sparse_matrix(matrix).toarray())) == {0, 1}


def test_published_windows_and_file_are_written_and_read_as_they_were(tmp_path):
    samples = np.array([7 * n * n % 101 - 30 for n in range(150)], float)
    published = [bytes.fromhex(each) for each in VECTORS["file"]["records"]]
    path = opened(tmp_path, b"".join(published))
    file, recording = ProsFile(path), read_recording(path)

    for each, entry in zip(VECTORS["windows"]["measured"], file.entries[0], strict=True):
        assert measure(samples, entry.matrix).counts.tolist() == each["counts"]
        assert records.window_record(file.packet(entry)) in published
    assert (recording.start, recording.duration_s) == (datetime(2026, 1, 2, 3, 4, 5), 12)
    assert [(x.onset_s, x.delivery, x.factor, x.pattern) for x in recording.recovery.stretches] == [
        (0, "recovered", 15, "absz"),
        (6, "not sent", 0, ""),
        (9, "recovered", 15, "absz"),
    ]
    assert recording.channels[0].samples[:].mean() == pytest.approx(samples.mean(), abs=0.5)


def test_every_window_comes_back_in_its_place_and_in_any_slices(tmp_path):
    source = monitoring(331, ((200, 100, "ictl"),))
    recording = read_recording(pros_file(tmp_path / "a", source, factor_for_all=2))
    channel = recording.channels[0]

    assert (recording.duration_s, recording.gaps, recording.warnings) == (331, (), ())
    assert (channel.label, channel.unit, len(channel.samples)) == ("EEG F7-T3", "uV", 33_100)
    pair = (read_windows(x, range(110), 100).samples for x in (source.channels[0], channel))
    assert ssim(*pair)[70:100].min() > 0.97
    whole = channel.samples[:]
    for start, stop in ((0, 0), (29_999, 30_001), (33_000, 99_999), (33_100, 33_100)):
        assert np.array_equal(channel.samples[start:stop], whole[start:stop])


def test_what_was_not_sent_is_a_gap_and_the_length_is_kept(tmp_path):
    recording = read_recording(pros_file(tmp_path / "a"))
    sent, unsent = windows_of(recording, "recovered"), windows_of(recording, "not sent")

    assert {(0, number) for number in range(22, 33)} <= sent
    assert (len(sent | unsent), len(sent) < 35, recording.duration_s) == (100, True, 150)
    assert sum(each.duration_s for each in recording.gaps) > 60


def test_a_file_in_which_nothing_was_sent_opens(tmp_path):
    flat = replace(monitoring().channels[0], samples=np.zeros(30_000))
    recording = read_recording(pros_file(tmp_path / "a", replace(monitoring(), channels=(flat,))))
    write_edf(recording, recording.recovery, tmp_path / "a.edf")

    assert [(x.duration_s, x.delivery) for x in recording.recovery.stretches] == [
        (150, "no signal")
    ]
    assert edfio.read_edf(tmp_path / "a.edf").duration == 150


def test_a_gap_in_the_source_stays_a_gap(tmp_path):
    segments = (Segment(0, 0, 6000), Segment(60, 6000, 6000))
    channel = replace(monitoring().channels[0], segments=segments)
    path = pros_file(tmp_path / "a", replace(monitoring(), channels=(channel,)), factor_for_all=2)

    assert [(x.onset_s, x.duration_s) for x in read_recording(path).gaps] == [(30, 30)]


@given(st.data())
@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
def test_damage_loses_only_the_windows_it_touches_and_each_is_listed(tmp_path, stream, data):
    content = bytearray(b"".join(stream))
    stop = data.draw(st.integers(3000, len(content) + 3000))
    hits = data.draw(st.sets(st.integers(len(stream[0]), len(content) - 1), max_size=12))
    for at in hits:
        content[at] ^= data.draw(st.integers(1, 255))
    ends = list(accumulate(map(len, stream)))
    intact = {
        place_of(record)
        for record, end in zip(stream, ends, strict=True)
        if end <= stop and hits.isdisjoint(range(end - len(record), end))
    } - {None}

    recording = read_recording(opened(tmp_path, bytes(content[:stop])))

    assert windows_of(recording, "recovered") == intact
    assert windows_of(recording, "lost") == set(map(place_of, stream)) - intact - {None}


def test_a_ledger_tells_lost_from_not_sent_and_without_one_nobody_knows(tmp_path):
    stream = records_of(monitoring())
    first_ledger, second_ledger, *_ = (each for each in stream if each[5] == 3)
    kept = [x for x in stream if place_of(x) != (0, 25) and x != first_ledger]
    damaged = read_recording(opened(tmp_path, b"".join(kept)))
    cut = read_recording(opened(tmp_path, b"".join(stream[: stream.index(second_ledger)])))

    assert (windows_of(damaged, "lost"), windows_of(damaged, "unaccounted for")) == (
        {(0, 25)},
        set(),
    )
    assert damaged.warnings == ("1 window is lost: EEG F7-T3 75 to 78 s.",)
    assert max(number for _, number in windows_of(cut, "not sent")) < 20
    assert {(0, 49), (1, 49)} <= windows_of(cut, "unaccounted for")


def test_windows_outlive_the_start_every_header_and_their_order(tmp_path, stream):
    whole = read_recording(opened(tmp_path, b"".join(stream)))
    buried = read_recording(opened(tmp_path, bytes(20_000) + b"".join(stream[1:])))
    bare = read_recording(opened(tmp_path, b"".join(2 * stream[-2:0:-1])))

    assert (buried.channels[1].label, buried.start) == ("EEG F8-T4", whole.start)
    assert "No header is intact" in bare.warnings[0]
    for each in (buried, bare):
        assert np.array_equal(each.channels[1].samples[:], whole.channels[1].samples[:])


@pytest.mark.parametrize(
    ("at", "field"),
    [
        (0, b"\x09\x00"),
        (6, b"\x01\x00"),
        (8, b"\0\0"),
        (12, b"\x07"),
        (13, bytes(4)),
        (21, b"\xff" * 4),
    ],
    ids=["channel", "samples", "length", "codec", "seed", "scale"],
)
def test_a_record_that_breaks_the_rules_is_left_out(tmp_path, stream, at, field):
    body = bytearray(stream[1][8:-4])
    body[at : at + len(field)] = field
    content = b"".join(
        [stream[0], records.framed(2, bytes(body)), records.framed(77, b"new"), *stream[2:]]
    )

    recording = read_recording(opened(tmp_path, content))

    assert windows_of(recording, "lost") == {(0, 0)}
    assert "1 record(s) break the format's rules" in recording.warnings[0]


def test_later_versions_joined_files_and_mere_scraps_are_refused(tmp_path, stream):
    later = b"PROS\x02\x01\0\0"
    other = records_of(monitoring(30, (), seed=1), factor_for_all=4)
    for content, cause in (
        (later + struct.pack("<I", zlib.crc32(later)), "format version 2"),
        (b"".join(stream + other), "two different windows"),
        (stream[0][:40], "no window and no header in it is intact"),
    ):
        with pytest.raises(InputError, match=cause):
            read_recording(opened(tmp_path, content))


def test_parts_leave_batches_that_give_the_same_samples(tmp_path, monkeypatch):
    path, folder = pros_file(tmp_path / "a", monitoring(36, ()), factor_for_all=4), tmp_path / "b"
    alone = [x.samples[:] for x in Recoverer(path, Method.BSBL).recording().channels]
    folder.mkdir()
    for part in range(3):
        Recoverer(path, Method.BSBL, folder).recover_part(part, 3, lambda _: None)
    monkeypatch.delattr("device_bridge.formats.pros.reader.recover_packets")

    shared = [x.samples[:] for x in Recoverer(path, Method.BSBL, folder).recording().channels]

    assert np.array_equal(shared, alone)


def test_edf_has_the_samples_and_says_which_are_real(tmp_path):
    source = monitoring()
    source = replace(source, channels=(replace(source.channels[0], label="Öhr", unit="µV"),))
    recording = read_recording(pros_file(tmp_path / "a", source))
    write_edf(recording, recording.recovery, tmp_path / "a.edf")
    edf = edfio.read_edf(tmp_path / "a.edf")
    (signal,), (channel,) = edf.signals, recording.channels

    assert (signal.label, signal.physical_dimension, edf.startdatetime) == (
        "EEG Ohr",
        "uV",
        source.start,
    )
    during = read_windows(channel, range(25, 26), 100).samples[0]
    assert signal.data[7500:7800] == pytest.approx(during, abs=0.02)
    assert {each.text for each in edf.annotations} >= {"not sent", "recovered 4x"}
    assert sum(each.duration for each in edf.annotations) == 150
    unsent = next(each for each in edf.annotations if each.text == "not sent")
    assert np.ptp(signal.get_data_slice(unsent.onset, unsent.onset + unsent.duration)) == 0


@pytest.mark.parametrize(
    ("unit", "gain", "offset", "written", "scale"),
    [("V", 1e-6, 0, "uV", 1e6), ("", 50, -2e7, "1e6", 1e-6), ("mV", 1e-3, 0, "mV", 1)],
)
def test_edf_holds_any_size_of_number_and_keeps_the_role(
    tmp_path, unit, gain, offset, written, scale
):
    source = altered(monitoring(9, ()), lambda x: gain * x + offset)
    source = replace(source, channels=(replace(source.channels[0], label="RAW_TP9", unit=unit),))
    recording = read_recording(pros_file(tmp_path / "a", source, factor_for_all=1))
    write_edf(recording, recording.recovery, tmp_path / "a.edf")

    (channel,) = read_recording(tmp_path / "a.edf").channels

    assert (channel.unit, channel.role) == (written, "eeg")
    assert channel.samples[:] / scale == pytest.approx(
        recording.channels[0].samples[:], abs=0.2 * gain
    )


def test_a_length_that_was_stated_too_early_loses_no_window(tmp_path, stream):
    early = records.header_record(replace(records.read_header(stream[0][8:-4]), samples=600))

    assert read_recording(opened(tmp_path, b"".join([early, *stream[1:-1]]))).duration_s == 150
