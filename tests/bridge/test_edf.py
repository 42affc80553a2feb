from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from device_bridge import read_recording
from device_bridge.formats.edf import records
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Role, Span
from tests.bridge.edf_files import edf_bytes, signal, timed

THREE_RECORDS = [[[1, 2, 3, 4]], [[5, 6, 7, 8]], [[9, 10, 11, 12]]]


@pytest.fixture
def read(tmp_path):
    def read_bytes(content):
        path = tmp_path / "recording.dat"
        path.write_bytes(content)
        return read_recording(path)

    return read_bytes


def test_agrees_with_edfio_on_mixed_rates_in_any_slice(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_BLOCK_BYTES", 2000)
    random = np.random.default_rng(1)
    path = tmp_path / "mixed.edf"
    signals = [edfio.EdfSignal(random.normal(size=int(20 * hz)), hz) for hz in (256, 12.8)]
    edfio.Edf(signals).write(path)

    for ours, theirs in zip(
        read_recording(path).channels, edfio.read_edf(path).signals, strict=True
    ):
        assert ours.rate_hz == theirs.sampling_frequency
        for part in (slice(None), slice(70, 201), slice(250, 10**6), slice(9, 9)):
            np.testing.assert_allclose(ours.samples[part], theirs.data[part], atol=1e-9)


def test_bdf_samples_are_signed_and_status_is_not_calibrated(read):
    full = (-(2**23), 2**23 - 1)
    signals = [signal(physical=full, digital=full), signal("Status", physical=(0, 5))]
    recording = read(edf_bytes(signals, [[[*full, -1, 0], [0x1F0007] * 4]], bdf=True))

    assert recording.format == "BDF"
    assert recording.channels[0].samples[:].tolist() == [*full, -1, 0]
    assert recording.channels[1].samples[:].tolist() == [7] * 4


def test_negative_gain_is_applied_as_stated(read):
    recording = read(edf_bytes([signal(physical=(100, -100))], THREE_RECORDS))
    assert recording.channels[0].samples[:2].tolist() == [-1, -2]


def test_gaps_keep_their_length(read):
    recording = read(timed([0, 1, 10, 11.0004, 20]))

    assert recording.gaps == (Span(2, 8), Span(12, 8))
    assert recording.duration_s == 21
    channel = recording.channels[0]
    parts = [channel.read(part).tolist() for part in channel.segments_in(Span(1.5, 9))]
    assert parts == [[1, 1], [2, 2]]


def test_sub_second_start_moves_the_start_and_the_annotations(read):
    recording = read(timed([0.25, 1.25], "EDF+C", b"+1.25\x152\x14Yeux ferm\xe9s\x14\0"))

    assert recording.start == datetime(2024, 3, 2, 4, 5, 6, 250_000)
    assert recording.annotations == (Annotation(1, 2, "Yeux fermés"),)


def test_annotation_after_an_unterminated_time_entry_is_kept(read):
    content = timed([0], "EDF+C", b"+0.5\x14Lights\x14\0").replace(b"\x14\x14\0+", b"\x14\x14+")
    assert read(content + b"\0").annotations == (Annotation(0.5, 0, "Lights"),)


@pytest.mark.parametrize(
    ("options", "tail", "warning"),
    [
        ({"count": -1}, b"", "no record count"),
        ({"count": 5}, b"\1\0", "2 s are missing"),
        ({"count": 2}, b"", "3 are there"),
        ({}, b"\0", "not a whole record"),
        ({"start": "42.00.0026.00.99"}, b"", "no usable start"),
    ],
)
def test_repairs_keep_every_whole_record_and_say_so(read, options, tail, warning):
    recording = read(edf_bytes([signal()], THREE_RECORDS, **options) + tail)

    assert recording.channels[0].samples[:].tolist() == list(range(1, 13))
    assert len(recording.warnings) == 1
    assert warning in recording.warnings[0]


def test_channel_without_calibration_has_no_values_and_spares_the_rest(read):
    signals = [signal(digital=(0, 0)), signal()]
    recording = read(edf_bytes(signals, [[[1] * 4, [2] * 4]]))

    assert [channel.role for channel in recording.channels] == [Role.OTHER, Role.EEG]
    assert np.isnan(recording.channels[0].samples[:]).all()
    assert "no usable calibration" in recording.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 ...", "a PDF document"),
        (b"Dear colleague, ...", "not a recording"),
        (edf_bytes([signal()], THREE_RECORDS)[:300], "ends inside its header"),
        (edf_bytes([signal()], []), "contains no data"),
        (edf_bytes([signal(per_record=99999999)], THREE_RECORDS), "contains no data"),
        (edf_bytes([signal(per_record="many")], THREE_RECORDS), "“many”, not a number"),
        (edf_bytes([signal()], THREE_RECORDS, duration=0), "record duration is 0 s"),
        (edf_bytes([signal()], THREE_RECORDS, duration="1e-9"), "Hz for EEG Cz"),
        (edf_bytes([signal()], THREE_RECORDS, duration=99999999), "days"),
        (edf_bytes([signal()], THREE_RECORDS, variant="EDF+D"), "not when its records start"),
        (timed([0, 5, 3]), "runs backwards"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_missing_file_is_a_refusal(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_recording(tmp_path / "absent.edf")


VALID = timed([0, 1, 5], notes=b"+1\x14note\x14\0")


@settings(
    max_examples=400,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, len(VALID) - 1), st.sampled_from(b"0189-+.e \0\x14\xff")),
        max_size=12,
    )
)
def test_damaged_file_is_read_whole_or_refused_cleanly(read, edits):
    content = bytearray(VALID)
    for position, byte in edits:
        content[position] = byte
    try:
        recording = read(bytes(content))
    except InputError:
        return
    for channel in recording.channels:
        assert len(channel.samples[:]) == sum(part.sample_count for part in channel.segments)
