import json

import pytest

from device_bridge import read_recording
from signal_engine.core.errors import InputError


def test_every_edf_and_bdf_sample_reads_as_expected(shared):
    files = json.loads((shared / "formats/expected.json").read_text())["files"]
    expectations = {
        name: entry["expected"]
        for name, entry in files.items()
        if entry["format"].startswith(("EDF", "BDF")) and entry["expected"]["records_present"]
    }
    assert len(expectations) >= 15

    for name, expected in expectations.items():
        recording = read_recording(shared / "formats" / name)
        channels = recording.channels
        assert [each.label for each in channels] == expected["labels"], name
        assert [each.unit for each in channels] == expected["units"], name
        assert [each.rate_hz for each in channels] == pytest.approx(expected["rates_hz"]), name
        assert [len(each.samples) for each in channels] == expected["sample_counts"], name
        assert (recording.start and recording.start.isoformat()) == expected["start_local"], name
        assert recording.duration_s == pytest.approx(expected["span_s"]), name
        assert [(gap.onset_s, gap.duration_s) for gap in recording.gaps] == [
            (gap["start_s"], gap["length_s"]) for gap in expected["gaps"]
        ], name
        assert len(recording.annotations) == expected["annotation_count"], name
        for ours, theirs in zip(recording.annotations, expected["first_annotations"], strict=False):
            assert (ours.label, ours.onset_s) == (theirs["text"], pytest.approx(theirs["onset_s"]))
        if first := expected["first_channel"]:
            values = channels[0].samples[:]
            assert (values.mean(), values.std()) == pytest.approx(
                (first["mean"], first["std"]), abs=1e-5
            ), name


def test_header_without_records_is_refused(shared):
    with pytest.raises(InputError, match="contains no data"):
        read_recording(shared / "formats/edf_zero_records.edf")
