"""Every sample file, through `auricle inspect --json`, against what its folder says it holds."""

import json

import pytest

from webapp.cli import main

ANY_RATE_HZ = 250


@pytest.fixture
def samples(shared, capsys):
    """Yields (name, expected, inspect) for the files of the given formats."""
    folder = shared / "formats"
    files = json.loads((folder / "expected.json").read_text())["files"]

    def inspect(name, *options):
        status = main(["inspect", "--json", *options, str(folder / name)])
        output, error = capsys.readouterr()
        return json.loads(output) if status == 0 else error

    def of(formats):
        chosen = {name: each for name, each in files.items() if each["format"].startswith(formats)}
        assert chosen
        for name, entry in chosen.items():
            yield name, entry["expected"], lambda *options, name=name: inspect(name, *options)

    of.folder = folder
    return of


EDF = ("EDF", "BDF")
TEXT = ("OpenBCI", "BrainFlow", "Mind Monitor", "muse-lsl", "CSV")
XML = ("NSRR", "Profusion")


def of_channels(report, key):
    return [channel[key] for channel in report["channels"]]


def spans(items):
    return [
        (each["onset_s"], each["duration_s"], each.get("text", each.get("label"))) for each in items
    ]


def assert_statistics(channel, expected, name):
    wanted = pytest.approx((expected["mean"], expected["std"]), rel=1e-8, abs=1e-8)
    assert (channel["mean"], channel["std"]) == wanted, name


def test_no_sample_file_goes_unchecked(samples):
    checked = {name for name, *_ in samples((*EDF, *TEXT, *XML, "XDF", "BIDS", "annotation CSV"))}
    assert checked == {path.name for path in samples.folder.iterdir()} - {"expected.json"}


def test_edf_and_bdf(samples):
    for name, expected, inspect in samples(EDF):
        report = inspect()
        if not expected["records_present"]:
            assert "contains no data" in report
            continue
        assert of_channels(report, "label") == expected["labels"], name
        assert of_channels(report, "unit") == expected["units"], name
        assert of_channels(report, "rate_hz") == pytest.approx(expected["rates_hz"]), name
        assert of_channels(report, "samples") == expected["sample_counts"], name
        assert report["start"] == expected["start_local"], name
        assert report["duration_s"] == pytest.approx(expected["span_s"]), name
        assert [tuple(gap.values()) for gap in report["gaps"]] == [
            (gap["start_s"], gap["length_s"]) for gap in expected["gaps"]
        ], name
        assert len(report["annotations"]) == expected["annotation_count"], name
        first = spans(expected["first_annotations"])
        assert spans(report["annotations"])[: len(first)] == list(map(pytest.approx, first)), name
        assert report["scored_duration_s"] == expected.get("annotations_end_s"), name
        if expected["first_channel"]:
            assert_statistics(report["channels"][0], expected["first_channel"], name)


def test_text_signals(samples):
    for name, expected, inspect in samples(TEXT):
        report = inspect()
        if expected["rates_hz"]:
            assert of_channels(report, "rate_hz") == expected["rates_hz"], name
        elif "timestamps" in expected:
            rows_hz = expected["timestamps"]["rows_per_s"]
            assert report["channels"][0]["rate_hz"] == pytest.approx(rows_hz, rel=0.01)
            assert set(of_channels(report, "role")) == {"other"}
            assert "not usable EEG" in " ".join(report["warnings"])
        else:
            assert "states no rate" in report
            report = inspect("--rate", str(ANY_RATE_HZ))
        assert of_channels(report, "samples") == expected["sample_counts"], name
        assert expected["labels"] in (None, of_channels(report, "label")), name
        no_units = [""] * expected["channel_count"]
        assert of_channels(report, "unit") == (expected["units"] or no_units), name
        assert len(report["annotations"]) == expected["annotation_count"], name
        assert_statistics(report["channels"][0], expected["first_channel"], name)
        assert_gaps(report, expected["gaps"] or [], name)


def assert_gaps(report, gaps, name):
    rate_hz, skipped = report["channels"][0]["rate_hz"], 0
    assert len(report["gaps"]) == len(gaps), name
    for ours, theirs in zip(report["gaps"], gaps, strict=True):
        missing = theirs["missing_samples"] or 1
        assert ours["onset_s"] * rate_hz == pytest.approx(theirs["after_row"] + 1 + skipped), name
        assert ours["duration_s"] * rate_hz == pytest.approx(missing), name
        assert theirs["missing_samples"] or "unknown" in " ".join(report["warnings"]), name
        skipped += missing


def test_xdf(samples):
    for name, expected, inspect in samples(("XDF",)):
        report = inspect()
        markers, signal = sorted(expected["streams"], key=lambda each: "first_channel" in each)
        count = signal["channels"]
        assert of_channels(report, "samples") == [signal["sample_count"]] * count, name
        assert of_channels(report, "rate_hz") == pytest.approx(
            [signal["effective_rate_hz"]] * count, 1e-5
        )
        assert set(of_channels(report, "role")) == {"eeg"}
        assert_statistics(report["channels"][0], signal["first_channel"], name)
        assert len(report["annotations"]) == expected["annotation_count"], name
        lead_s = markers["first_timestamp_s"] - signal["first_timestamp_s"]
        assert report["annotations"][0]["onset_s"] == pytest.approx(lead_s, abs=0.02), name
        assert len(report["gaps"]) == len(signal["gaps"]), name
        for ours, theirs in zip(report["gaps"], signal["gaps"], strict=True):
            resumes_s = ours["onset_s"] + ours["duration_s"]
            assert resumes_s == pytest.approx(theirs["start_s"] + theirs["length_s"], abs=0.01), (
                name
            )
            # The expected figure gives each stretch a rate of its own; a channel has one.
            assert ours["onset_s"] == pytest.approx(theirs["start_s"], rel=0.005), name


def test_xml_scorings(samples):
    for name, expected, inspect in samples(XML):
        report = inspect()
        assert spans(report["annotations"]) == spans(expected["events"]), name
        assert report["scored_duration_s"] == expected["duration_s"], name
        epochs = [
            stage["label"]
            for stage in report["stages"]
            for _ in range(round(stage["duration_s"] / expected["epoch_s"]))
        ]
        assert epochs == expected["stages_aasm"], name
        assert report["start"] is None


def test_bids_events(samples):
    for _, expected, inspect in samples(("BIDS",)):
        events = inspect()["annotations"]
        assert len(events) == expected["annotation_count"]
        assert events[0]["onset_s"] == expected["first_onset_s"]
        assert events[-1]["onset_s"] == expected["last_onset_s"]
        assert sum(each["duration_s"] == 0 for each in events) == expected["durations_unknown"]
        assert all(each["label"].startswith(("show", "left", "right", "double")) for each in events)


def test_scoring_in_clock_time(samples):
    for _, expected, inspect in samples(("annotation CSV",)):
        assert "--start" in inspect()
        report = inspect("--start", expected["assumed_recording_start"])
        assert spans(report["annotations"]) == spans(expected["events"])
