from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from device_bridge import read_recording
from device_bridge.formats.edf import records
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Role, Span
from tests.bridge.edf_files import ANNOTATIONS, edf_bytes, signal, timed
from tests.bridge.probes import FILE_EXAMPLES, peak_memory

THREE_RECORDS = [[[1, 2, 3, 4]], [[5, 6, 7, 8]], [[9, 10, 11, 12]]]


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


def test_rate_is_samples_per_record_over_the_record_length(read):
    recording = read(edf_bytes([signal(per_record=4)], THREE_RECORDS, duration=2))
    assert (recording.channels[0].rate_hz, recording.duration_s) == (2, 6)


def test_event_after_a_gap_lies_on_its_own_samples(read):
    recording = read(timed([0, 1, 50], notes=b"+50.25\x150.5\x14Tone\x14\0"))

    channel = recording.channels[0]
    (part,) = channel.segments_in(recording.annotations[0])
    assert channel.read(part).tolist() == [2, 2]


@pytest.mark.parametrize("duration", [0, 1])
def test_event_file_marked_discontinuous_is_a_scoring(read, duration):
    records = [
        [b"+0\x14\x14\0+12\x150\x14Apnea\x14\0"],
        [b"+0\x14\x14\0+30\x1560\x14Sleep stage 4\x14\0"],
    ]
    recording = read(edf_bytes([ANNOTATIONS], records, variant="EDF+D", duration=duration))

    assert recording.channels == ()
    assert recording.annotations == (
        Annotation(12, 0, "Apnea"),
        Annotation(30, 60, "Sleep stage 4"),
    )
    assert recording.scored_duration_s == 90


def test_annotation_in_a_legacy_encoding_is_read_with_a_warning(read):
    recording = read(timed([0], "EDF+C", b"+0\x14R\xfcckenlage\x14\0"))

    assert recording.annotations[0].label == "Rückenlage"
    assert recording.warnings == ("Some annotations are not UTF-8 and were read as Latin-1.",)


def test_micro_sign_of_one_byte_is_a_micro_sign(read):
    assert read(edf_bytes([signal(unit=b"\xb5V")], THREE_RECORDS)).channels[0].unit == "µV"


def test_channels_of_one_label_are_kept_apart_by_position(read):
    recording = read(edf_bytes([signal(), signal()], [[[1] * 4, [2] * 4]]))

    assert [channel.samples[:1][0] for channel in recording.channels] == [1, 2]
    assert "2 channels are labelled “EEG Cz”" in recording.warnings[0]


def test_impossible_seconds_leave_the_start_unknown(read):
    recording = read(edf_bytes([signal()], THREE_RECORDS, start="02.03.2404.05.61"))
    assert (recording.start, len(recording.channels[0].samples)) == (None, 12)


def test_rounding_noise_in_record_onsets_is_no_gap(read):
    assert read(timed(["0", "1.0000001", "1.9999999", "3"])).gaps == ()


def test_slice_of_a_long_mixed_rate_file_reads_only_its_records(tmp_path):
    path = tmp_path / "day.edf"
    header = edf_bytes([signal(per_record=1000), signal("SpO2", 1)], [], count=86400)
    with path.open("wb") as file:
        file.write(header)
        file.truncate(len(header) + 86400 * 2002)

    with peak_memory() as peak:
        fast, slow = read_recording(path).channels
        assert (len(fast.samples[5000:35000]), len(slow.samples[5:35])) == (30000, 30)
    assert peak.bytes < 5 * 10**6


@settings(FILE_EXAMPLES, max_examples=25)
@given(
    is_bdf=st.booleans(),
    rates_hz=st.lists(st.sampled_from([1, 12.5, 100, 256]), min_size=1, max_size=3),
    limit=st.integers(1, 10**5),
    seed=st.integers(0, 2**16),
    notes=st.lists(st.tuples(st.integers(0, 3999), st.text("aü中 -", min_size=1)), max_size=3),
)
def test_what_edfio_writes_reads_back(tmp_path, is_bdf, rates_hz, limit, seed, notes):
    file_type, signal_type = (
        (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    )
    random = np.random.default_rng(seed)
    written = [random.uniform(-limit, limit, int(4 * rate_hz)) for rate_hz in rates_hz]
    events = sorted((onset_ms / 1000, f"<{text}>") for onset_ms, text in notes)
    file_type(
        [
            signal_type(values, rate_hz, label=f"C{index}", physical_range=(-limit, limit))
            for index, (values, rate_hz) in enumerate(zip(written, rates_hz, strict=True))
        ],
        annotations=[edfio.EdfAnnotation(onset_s, None, text) for onset_s, text in events],
    ).write(tmp_path / "written")

    recording = read_recording(tmp_path / "written")

    assert [channel.rate_hz for channel in recording.channels] == rates_hz
    for channel, values in zip(recording.channels, written, strict=True):
        np.testing.assert_allclose(
            channel.samples[:], values, 0, limit / 2 ** (23 if is_bdf else 15) * 1.01
        )
    assert sorted((each.onset_s, each.label) for each in recording.annotations) == events
