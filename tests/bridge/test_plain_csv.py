import errno
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from device_bridge import read_recording
from device_bridge.formats import spill
from device_bridge.tables import text
from signal_engine.core.errors import InputError
from tests.bridge.probes import (
    FILE_EXAMPLES,
    events,
    gaps_in_samples,
    peak_memory,
    question_of,
    warns,
)
from tests.bridge.text_files import START, START_UNIX_S, lines, local, plain

EVEN = [index / 100 for index in range(400)]


@pytest.mark.parametrize(
    ("name", "spell", "start"),
    [
        ("time", lambda s: f"{s:.3f}", None),
        ("Time [ms]", lambda s: f"{1000 * s:.1f}", None),
        ("", lambda s: f"{s:.6f}", None),
        ("timestamp", lambda s: round((START_UNIX_S + 3600 + s) * 1e3), START),
        ("ts", lambda s: round((START_UNIX_S + 3600 + s) * 1e9), START),
        ("millis", lambda s: round(1000 * s), None),
        ("Uhrzeit", lambda s: local(s)[11:], None),
        ("Time", lambda s: local(s)[14:], None),
        ("", lambda s: f"0 days 00:00:{s:09.6f}", None),
        ("Date/Time", local, START),
        ("time", lambda s: local(s).replace(" ", "T") + "+05:30", START),
        ("time", lambda s: f"{45364.5 + s / 86400:.10f}", None),
    ],
)
def test_rate_and_gaps_follow_from_any_form_of_time(read, name, spell, start):
    indices = [*range(700), *range(705, 1000)]
    recording = read(plain([spell(index / 256) for index in indices], name))

    assert [(each.label, each.rate_hz) for each in recording.channels] == [("C3", 256), ("C4", 256)]
    assert gaps_in_samples(recording) == [(700, 5)]
    assert recording.start == start
    assert warns(recording, "inferred from its timestamps")


@pytest.mark.parametrize(
    ("rate_hz", "decimals"), [(512, 3), (1024, 3), (128, 2), (250, 0), (173.61, 6), (0.5, 1)]
)
def test_rounded_times_give_the_rate_and_no_gaps(read, rate_hz, decimals):
    recording = read(plain([f"{index / rate_hz:.{decimals}f}" for index in range(3000)], "t (s)"))
    assert (recording.channels[0].rate_hz, recording.gaps) == (rate_hz, ())


def test_frequent_single_losses_are_gaps_not_a_slower_rate(read):
    kept = np.flatnonzero(np.random.default_rng(1).random(3000) > 0.05)
    recording = read(plain([f"{index / 250:.3f}" for index in kept]))

    assert recording.channels[0].rate_hz == 250
    assert len(recording.gaps) == np.sum(np.diff(kept) > 1)


@pytest.mark.parametrize("packet", [12, 120])
def test_packets_stamped_as_they_are_unpacked_give_the_rate_and_real_gaps(read, packet):
    indices = [*range(2400), *range(4800, 7200)]
    times = [START_UNIX_S + n // packet * packet / 250 + n % packet * 2e-5 for n in indices]
    recording = read(plain([f"{time:.6f}" for time in times]))

    assert recording.channels[0].rate_hz == 250
    assert gaps_in_samples(recording) == [(2400, pytest.approx(2400, abs=3))]


def test_first_column_that_names_a_signal_is_one_even_if_it_rises_evenly(read):
    recording = read(lines([["Cuff", "Pleth"], *([time, 1.5] for time in EVEN)]), rate_hz="100")
    assert [each.label for each in recording.channels] == ["Cuff", "Pleth"]


def test_change_of_zone_offset_is_no_gap(read):
    before = [f"2024-03-31T01:59:59.{n:02}+01:00" for n in range(100)]
    recording = read(plain(before + [f"2024-03-31T03:00:00.{n:02}+02:00" for n in range(100)]))
    assert (recording.duration_s, recording.start) == (2, datetime(2024, 3, 31, 1, 59, 59))


def test_clock_that_steps_back_splits_the_samples_and_keeps_their_order(read):
    recording = read(plain(EVEN + EVEN))

    assert recording.channels[0].samples[:].tolist() == list(range(800))
    assert gaps_in_samples(recording) == [(400, 1)]
    assert warns(recording, "steps back")


def test_one_wrong_or_blank_timestamp_changes_nothing(read):
    recording = read(plain([*EVEN[:90], 9999, *EVEN[91:200], "", *EVEN[201:]]))
    assert (recording.channels[0].rate_hz, recording.gaps) == (100, ())


@pytest.mark.parametrize("blank", ["", " ", "NaN", "n/a", "#DIV/0!", "-inf", "1e300"])
def test_cells_without_a_value_are_missing_samples(read, blank):
    recording = read(plain(EVEN).replace(",7.00,", f",{blank},"))

    np.testing.assert_array_equal(recording.channels[0].samples[6:9], [6, np.nan, 8])
    assert warns(recording, "missing samples (line 9)")


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("C3,C4\n1.5,2\n3,4\n", [1.5, 3]),
        ("1.5\n-2.5\n3\n", [1.5, -2.5]),
        ("EEG\n12,57\n-3,1\n4\n", [12.57, -3.1]),
        ("  1.5   2.0\n -2.5   4.0\n  3.0   1.0\n", [1.5, -2.5]),
        ("0       2.0\n-2.5    4.0\n3.0     1.0\n", [0, -2.5]),
        ("sample,C3\n0,5\n1,7\n2,6\n", [5, 7]),
        (plain(range(0, 400, 4)), [0, 1]),
    ],
)
def test_rate_that_nothing_states_is_asked(read, content, first):
    assert question_of(read, content).key == "rate_hz"
    recording = read(content, rate_hz="250")
    assert recording.channels[0].samples[:2].tolist() == first
    assert (recording.channels[0].rate_hz, recording.gaps) == (250, ())


def test_rate_stated_above_the_header_is_used_and_an_answer_ignored(read):
    recording = read("# Sampling Rate (Hz):= 500.00\n# C3,C4\n1.5,2\n3,4\n5,6\n", rate_hz="1")
    assert [(each.label, each.rate_hz) for each in recording.channels] == [("C3", 500), ("C4", 500)]


@pytest.mark.parametrize("note", ["Heart rate: 72", "Sample rate: 1 kHz", "Sample rate: 1,000 Hz"])
def test_doubtful_figure_above_the_header_is_not_taken_for_the_rate(read, note):
    assert question_of(read, f"# {note}\nC3,C4\n1.5,2\n3,4\n").key == "rate_hz"


def test_units_come_from_the_names_and_are_otherwise_blank(read):
    names = ["time", "Fp1 [µV]", "ECG_mV", "EOG (L)", "ECG V", "GSR (µS)"]
    recording = read(lines([names, *([time, 1, 2, 3, 4, 5] for time in EVEN)]))
    assert [each.unit for each in recording.channels] == ["uV", "mV", "", "", "uS"]


def test_counters_markers_and_text_are_not_channels(read):
    extra = [
        ("index", lambda index: index),
        ("stim", lambda index: 2.0 * (100 <= index < 150)),
        ("Event", lambda index: '"Eyes, closed"' if index == 300 else ""),
        ("Site", lambda index: "Bern"),
    ]
    recording = read(plain(EVEN, extra=extra))

    assert [each.label for each in recording.channels] == ["C3", "C4"]
    assert events(recording) == [(1, 0.5, "2"), (3, 0, "Eyes, closed")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",7.00,", ",7_0,", "Line 9: “7_0” in column “C3” is not a number"),
        (",7.00,", ",7,00,", "Line 9: it has 4 cells"),
        ("0.07,", "soon,", "Line 9: “soon”"),
    ],
)
def test_refusal_names_the_line(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(plain(EVEN).replace(old, new))


@settings(FILE_EXAMPLES, max_examples=25)
@given(
    seed=st.integers(0, 2**16),
    dialect=st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    block=st.integers(600, 3000),
    part=st.slices(200).filter(lambda part: (part.step or 1) > 0),
)
def test_any_slice_reads_back_whatever_the_block_size(
    read, monkeypatch, seed, dialect, encoding, block, part
):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", block)
    monkeypatch.setattr(spill, "_PAGE_VALUES", block // 20)
    values = np.random.default_rng(seed).normal(0, 1000, (200, 3))
    rows = ([time, *row] for time, row in zip(EVEN, values.tolist(), strict=False))
    content = lines([["time", "A (µV)", "B", "C"], *rows], dialect[0]).replace(".", dialect[1])

    channels = read(content.encode(encoding)).channels

    np.testing.assert_array_equal([each.samples[part] for each in channels], values[part].T)


@pytest.fixture
def long_file(tmp_path, monkeypatch):
    """Makes files that are many blocks long, with the blocks made small."""
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 20_000)
    monkeypatch.setattr(spill, "_PAGE_VALUES", 2000)

    def write(rows):
        path = tmp_path / f"{rows}.csv"
        path.write_text(lines([range(7, 23)]) * rows)
        return path

    return write


def test_memory_does_not_grow_with_the_file(long_file):
    peaks = []
    for rows in (5000, 25_000):
        path = long_file(rows)
        with peak_memory() as peak:
            assert len(read_recording(path, {"rate_hz": "100"}).channels[0].samples) == rows
        peaks.append(peak.bytes)
    assert peaks[1] - peaks[0] < 20_000 * 16 * 8 / 4


def test_progress_rises_and_can_cancel(long_file):
    path, shares = long_file(5000), []
    read_recording(path, {"rate_hz": "100"}, shares.append)

    def cancel(share):
        raise KeyboardInterrupt

    assert shares == sorted(shares)
    assert shares[0] < 0.2 < shares[-1] == 1
    with pytest.raises(KeyboardInterrupt):
        read_recording(path, {"rate_hz": "100"}, cancel)


def test_question_comes_before_the_file_is_parsed(long_file):
    shares = []
    question_of(read_recording, long_file(25_000), {}, shares.append)
    assert shares == []


def test_full_disk_is_not_blamed_on_the_file(read, monkeypatch):
    monkeypatch.setattr(spill.tempfile, "TemporaryFile", lambda **_: FullDisk())
    with pytest.raises(OSError, match="No space"):
        read(plain(EVEN))


class FullDisk:
    def write(self, _):
        raise OSError(errno.ENOSPC, "No space left on device")

    def close(self):
        pass


@pytest.mark.parametrize("negative", ["(3.5)", "3.5-"])
def test_table_full_of_unread_negatives_names_the_first(read, negative):
    with pytest.raises(InputError, match=r"Line 3: .* is not a number"):
        read("Fz,Cz\n" + f"1.5,2.5\n{negative},{negative}\n" * 50, rate_hz="100")
