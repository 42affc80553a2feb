import gzip
import struct

import numpy as np
import pytest
import pyxdf

from device_bridge import read_recording
from signal_engine.core.errors import InputError
from tests.bridge.probes import events, gaps_in_samples, peak_memory, warns
from tests.bridge.xdf_files import (
    BOUNDARY_MARK,
    chunk,
    count,
    header,
    marker_header,
    offset,
    ramp,
    samples,
    xdf,
)

SECOND = 50 + np.arange(100) / 100


@pytest.mark.parametrize(
    ("values", "dtype"), [("int16", "<i2"), ("int64", "<i8"), ("double64", "<f8")]
)
def test_agrees_with_pyxdf_on_values_and_synchronised_times(tmp_path, values, dtype):
    rows = np.random.default_rng(1).integers(-999, 999, (300, 2))
    path = tmp_path / "both.xdf"
    path.write_bytes(
        xdf(
            header(1, values=values),
            marker_header(2),
            samples(1, [50.0] + [None] * 199, rows[:200], dtype),
            samples(1, SECOND + 2, rows[200:], dtype),
            samples(2, [1041.5, 1042.25], ["go", "stop"]),
            *(offset(1, time_s, -10) for time_s in (50, 55)),
            *(offset(2, time_s, -1000) for time_s in (1040, 1045)),
        )
    )
    signal, markers = pyxdf.load_xdf(path)[0]
    recording = read_recording(path)

    assert np.array_equal([each.samples[:] for each in recording.channels], signal["time_series"].T)
    onsets_s = markers["time_stamps"] - signal["time_stamps"][0]
    assert [each.onset_s for each in recording.annotations] == pytest.approx(onsets_s, abs=1e-4)
    assert (recording.channels[0].rate_hz, recording.gaps, recording.warnings) == (100, (), ())


def test_streams_keep_their_rates_offsets_labels_and_units(read):
    described = "".join(
        f"<channel><label>{label}</label><unit>microvolts</unit></channel>"
        for label in ("1", "AUX")
    )
    recording = read(
        gzip.compress(
            xdf(
                header(1, description=f"<channels>{described}</channels>"),
                header(2, 10, kind="PPG"),
                ramp(1, SECOND),
                ramp(2, 50.25 + np.arange(5) / 10),
            )
        )
    )
    assert [
        (each.label, each.role, each.unit, each.rate_hz, each.segments[0].onset_s)
        for each in recording.channels[:3]
    ] == [
        ("1", "eeg", "microvolts", 100, 0),
        ("AUX", "other", "microvolts", 100, 0),
        ("S2 1", "ppg", "", 10, 0.25),
    ]


def test_markers_stay_with_their_samples_when_the_declared_rate_is_wrong(read):
    stamps_s = np.concatenate([np.arange(2000) / 97, 100 + np.arange(2000) / 98])
    marked = samples(2, stamps_s[[1900, 3900]], ["a", "b"])
    recording = read(xdf(header(1), marker_header(2), ramp(1, stamps_s), marked))

    channel = recording.channels[0]
    for marker, segment in zip(recording.annotations, channel.segments, strict=True):
        assert (marker.onset_s - segment.onset_s) * channel.rate_hz == pytest.approx(1900)
    assert warns(recording, "declares 100 Hz, but its timestamps give 97.49")


def test_clock_that_steps_back_splits_the_stream_and_keeps_its_order(read):
    recording = read(xdf(header(1), ramp(1, SECOND), ramp(1, SECOND - 20, first=100)))

    assert recording.channels[0].samples[:].tolist() == list(range(200))
    assert gaps_in_samples(recording) == [(100, 1)]
    assert warns(recording, "steps back")


@pytest.mark.parametrize("reset_s", [-49, -0.5, 7000])
def test_offsets_bridge_a_reset_of_the_senders_clock(read, reset_s):
    before = [ramp(1, SECOND), offset(1, 50, 0), offset(1, 51, 0)]
    after = [ramp(1, SECOND + reset_s), *(offset(1, at + reset_s, 30 - reset_s) for at in (50, 51))]
    assert gaps_in_samples(read(xdf(header(1), *before, *after))) == [(100, 2900)]


def test_empty_and_irregular_streams_are_skipped_with_a_note(read):
    recording = read(xdf(header(1), header(2), header(3, 0), ramp(2, SECOND), ramp(3, [50.5])))

    assert [each.label for each in recording.channels] == ["S2 1", "S2 2"]
    assert warns(recording, "“S1” has no samples")
    assert warns(recording, "“S3” has no steady rate")


def test_numeric_markers_are_annotations(read):
    codes = [header(2, 0, 1, "int32"), samples(2, [50.5], [[7]], "<i4")]
    line = [
        header(3, 10, 1, kind="Markers"),
        samples(3, [50, None, None, None], [[0], [3], [3], [0]]),
    ]
    recording = read(xdf(header(1), ramp(1, SECOND), *codes, *line))
    assert events(recording) == [(0.1, 0, "3"), (0.5, 0, "7")]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_cut_file_keeps_its_whole_chunks(read, pack):
    recording = read(pack(xdf(header(1), ramp(1, SECOND), ramp(1, SECOND + 1)))[:-30])

    assert len(recording.channels[0].samples) == 100
    assert warns(recording, "cut short")


def test_reading_resumes_at_the_boundary_after_damage(read):
    parts = [ramp(1, SECOND), b"\x07garbage", chunk(5, BOUNDARY_MARK), ramp(1, SECOND + 3)]
    recording = read(xdf(header(1), *parts))

    assert gaps_in_samples(recording) == [(100, 200)]
    assert warns(recording, "damaged at byte")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xdf(header(1, channels=10**9)), "more than 1,024 channels"),
        (xdf(header(1, rate_hz=1e12)), "claims 1e\\+12 Hz"),
        (xdf(header(1), b"\x08" + struct.pack("<Q", 2**60)), "a chunk claims 1,152,"),
        (xdf(header(1), count(10**8) + b"\3\0"), "ends inside a chunk"),
        (xdf(header(1), chunk(3, count(2**31), 1)), "claims 2,147,483,648 samples"),
        (xdf(header(1), ramp(1, SECOND), ramp(1, SECOND + 1e9)), "days"),
        (xdf(header(1, description="<a>" * 99 + "</a>" * 99)), "levels of nested XML"),
        (xdf(*map(header, range(200))), "more than 128 streams"),
        (xdf(header(1)), "contains no data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_absurd_claim_is_refused_without_allocating_it(read, content, cause):
    with peak_memory() as peak, pytest.raises(InputError, match=cause):
        read(content)
    assert peak.bytes < 5 * 10**6


def test_long_file_is_read_in_a_fraction_of_its_size(tmp_path):
    path, shares = tmp_path / "long.xdf", []
    rows = np.zeros(1000, [("flag", "u1"), ("stamp_s", "<f8"), ("values", "<f4", 256)])
    rows["flag"] = 8
    with path.open("wb") as file:
        file.write(xdf(header(1, 1000, 256)))
        for second in range(40):
            rows["stamp_s"], rows["values"] = second + np.arange(1000) / 1000, second
            file.write(chunk(3, count(1000) + rows.tobytes(), 1))

    with peak_memory() as peak:
        channel = read_recording(path, progress=shares.append).channels[255]
        assert channel.samples[29_999:30_001].tolist() == [29, 30]
    assert peak.bytes < path.stat().st_size / 3
    assert len(shares) > 10


def test_gzip_bomb_is_refused(read):
    with pytest.raises(InputError, match="unpacks to over 200 times"):
        read(gzip.compress(xdf(header(1))) + gzip.compress(chunk(9, bytes(2**20))) * 50)
