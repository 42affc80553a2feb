"""Every sample file, through the upload that the browser uses."""

import json
from datetime import datetime

import numpy as np
import pytest

from tests.recordings import trial_file
from tests.webapp.calls import post, upload_file
from webapp.analysis.models import AnnotationSet, Event
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store

REFUSED = {"edf_zero_records.edf": "contains no data"}
ASKED = {"openbci_2014_sd_converted.txt": ("rate_hz", "250")}


def test_each_sample_is_imported_asked_about_or_refused(shared, lab, coordinator, tmp_path):
    files = json.loads((shared / "formats/expected.json").read_text())["files"]
    night = lab.upload(trial_file(tmp_path / "night.edf", start=datetime(2026, 3, 2, 23, 59, 30)))
    assert len(files) == 36

    for name, entry in files.items():
        expected = entry["expected"]
        response = upload_file(coordinator, lab.session, (shared / "formats" / name).read_bytes())
        if name in REFUSED:
            assert REFUSED[name] in response.json()["non_field_errors"][0], name
            continue
        upload = response.json()
        has_signals = bool(expected.get("sample_counts") or expected.get("streams"))
        if name in ASKED or not has_signals:
            key, answer = ASKED.get(name, ("recording", str(night.pk)))
            assert upload["question"]["key"] == key, name
            upload = post(
                coordinator, f"/api/v1/uploads/{upload['id']}/answer/", answer=answer
            ).json()
        assert upload["status"] == "imported", name
        lab.work()
        assert coordinator.get(f"/uploads/{upload['id']}/", follow=True).status_code == 200, name
        if has_signals:
            check_recording(Recording.objects.get(pk=upload["recording"]), expected, name)
            assert coordinator.get(f"/api/v1/recordings/{upload['recording']}/traces/").json(), name
        else:
            check_scoring(AnnotationSet.objects.get(pk=upload["annotation_set"]), expected, name)


def check_recording(recording, expected, name):
    channels = ready_store(recording).recording.channels
    if streams := expected.get("streams"):
        (signal,) = [each for each in streams if each["value_format"] != "string"]
        expected = {
            **expected,
            **signal,
            "sample_counts": [signal["sample_count"]] * signal["channels"],
        }
    assert [len(each.samples) for each in channels] == expected["sample_counts"], name
    if expected.get("rates_hz"):
        assert [each.rate_hz for each in recording.channels.all()] == pytest.approx(
            expected["rates_hz"]
        ), name
    if name == "mindmonitor_1hz.csv":
        assert set(recording.channel_roles()) == {"other"}
        assert "not usable EEG" in recording.notes[0]
    if expected["gaps"] is not None:
        assert len(channels[0].segments) == len(expected["gaps"]) + 1, name
    values, first = channels[0].samples[:].astype(float), expected["first_channel"]
    assert (np.nanmean(values), np.nanstd(values)) == pytest.approx(
        (first["mean"], first["std"]), rel=1e-5, abs=1e-4
    ), name
    assert (
        Event.objects.filter(annotation_set__recording=recording).count()
        == expected["annotation_count"]
    ), name


def check_scoring(annotation_set, expected, name):
    events = list(annotation_set.events.order_by("onset_s"))
    if stages := expected.get("stages_aasm"):
        epochs = [
            each.label
            for each in events
            if each.label in stages
            for _ in range(int(each.duration_s) // 30)
        ]
        assert epochs == stages, name
        events = [each for each in events if each.label not in stages]
    assert len(events) == expected["annotation_count"], name
    for event, wanted in zip(events, expected.get("events", []), strict=False):
        assert (event.onset_s, event.duration_s, event.label) == tuple(wanted.values()), name
