"""Scoring files, attached to recordings."""

from datetime import datetime

import pytest
from django.urls import reverse

from tests.bridge.edf_files import timed
from tests.recordings import scoring_file
from tests.webapp.calls import patch, post, upload_file
from webapp.recordings.originals import original_path


@pytest.fixture
def recording(lab, edf):
    return lab.upload(edf)


@pytest.fixture
def attach(lab, coordinator, recording):
    def send(content):
        answers = {"recording": str(recording.pk)}
        upload = upload_file(coordinator, lab.session, content, answers=answers).json()
        url = f"/api/v1/annotation-sets/{upload['annotation_set']}/"
        events = coordinator.get(url + "events/").json()["results"]
        spans = [(each["onset_s"], each["duration_s"], each["label"]) for each in events]
        return {**coordinator.get(url).json(), "url": url, "events": spans, "upload": upload}

    return send


def hypnogram(tmp_path, epochs, **options):
    stages = [(30 * index, 30, "Sleep stage W") for index in range(epochs)]
    return scoring_file(tmp_path / "hypnogram.edf", *stages, **options).read_bytes()


def test_scoring_waits_for_its_recording_and_is_then_attached(lab, coordinator, edf, tmp_path):
    content = hypnogram(tmp_path, 8)
    page = f"/uploads/{upload_file(coordinator, lab.session, content).json()['id']}/"
    assert "no recording to attach it to" in coordinator.get(page).text

    recording = lab.upload(edf)
    attached = coordinator.post(page, {"answer": recording.pk}, follow=True)

    annotation_set = recording.annotation_sets.get()
    assert attached.context["annotation_set"] == annotation_set
    assert (annotation_set.events.count(), attached.context["notices"]) == (8, [])
    assert original_path(annotation_set.source_sha256).read_bytes() == content


@pytest.mark.parametrize(("epochs", "covers"), [(20, "10 min"), (4, "2 min")])
def test_length_mismatch_is_reported_and_nothing_is_trimmed(
    coordinator, recording, attach, tmp_path, epochs, covers
):
    attached = attach(hypnogram(tmp_path, epochs))

    warning = f"The scoring covers {covers}, but the recording lasts 4 min."
    assert attached["warnings"][0].startswith(warning)
    assert len(attached["events"]) == epochs
    assert warning in coordinator.get(recording.get_absolute_url()).text


def test_events_outside_the_recording_are_kept_and_reported(attach):
    attached = attach(b"onset\tduration\ttrial_type\n-5\t1\tearly\n300\tn/a\tlate\n")
    assert attached["events"] == [(-5, 1, "early"), (300, 0, "late")]
    assert "run on to 5 min" in attached["warnings"][0]
    assert "begin 5 s before" in attached["warnings"][1]


@pytest.mark.parametrize("day", [datetime(2026, 3, 2), datetime(2001, 1, 1)])
def test_scoring_that_starts_later_is_placed_by_its_clock(attach, tmp_path, day):
    attached = attach(hypnogram(tmp_path, 1, start=day.replace(hour=9, minute=1)))
    assert attached["events"] == [(60, 30, "Sleep stage W")]
    assert any("starts 1 min after" in warning for warning in attached["warnings"])


def test_clock_times_count_from_the_recording_s_start(attach):
    assert attach(b"Start,End,Event\n09:01:10,09:01:20,Arousal\n")["events"] == [
        (70, 10, "Arousal")
    ]


@pytest.mark.parametrize("day", ["", "2026-03-02 "])
def test_clock_times_count_from_a_corrected_start(recording, attach, day):
    recording.store(start_time="21:00:00")
    content = f"Start,End,Event\n{day}21:01:10,{day}21:01:20,Arousal\n".encode()
    assert attach(content)["events"] == [(70, 10, "Arousal")]


def test_stage_digits_are_attached_once_by_name(attach):
    assert attach(b"Epoch,Stage\n1,0\n2,0\n3,2\n")["events"] == [(0, 60, "W"), (60, 30, "N2")]


def test_same_scoring_is_attached_once_until_it_is_withdrawn(coordinator, attach, tmp_path):
    content = hypnogram(tmp_path, 8)
    first, again = attach(content), attach(content)
    post(coordinator, first["url"] + "withdraw/", reason="Other night")

    assert (again["id"], again["upload"]["is_repeat"]) == (first["id"], True)
    assert attach(content)["id"] != first["id"]


def test_scoring_cannot_be_attached_to_another_session_s_recording(
    lab, coordinator, recording, tmp_path
):
    other = type(lab.session)(subject=lab.subject).store(date="2026-04-01")
    answers = {"recording": str(recording.pk)}
    assert (
        upload_file(coordinator, other, hypnogram(tmp_path, 8), answers=answers).json()["status"]
        == "asking"
    )
    assert not recording.annotation_sets.exists()


def test_free_text_needs_identities_until_someone_clears_it(lab, coordinator, attach, tmp_path):
    notes = [(0, 30, "Sleep stage W"), (5, 0, "Lights off"), (9, 0, "NAME <b>coughs</b>")]
    attached = attach(scoring_file(tmp_path / "notes.edf", *notes).read_bytes())
    scorer, page = lab.client("scorer"), reverse("analysis:annotations", args=[attached["id"]])

    def labels():
        return [each["label"] for each in scorer.get(attached["url"] + "events/").json()["results"]]

    assert labels() == ["Sleep stage W", "Lights off"]
    assert "1 annotation is hidden" in scorer.get(page).text
    assert not scorer.get(page, {"q": "NAME"}).context["listing"].page

    patch(coordinator, attached["url"], text_is_cleared=True)
    assert len(labels()) == 3
    assert "NAME &lt;b&gt;coughs" in scorer.get(page).text


def test_attaching_a_file_with_signals_takes_only_its_annotations(
    lab, coordinator, recording, attach
):
    assert attach(timed([0], notes=b"+0\x14Lights off\x14\0"))["events"][0][2] == "Lights off"
    bare = upload_file(
        coordinator, lab.session, timed([0]), answers={"recording": str(recording.pk)}
    )

    assert "signals, but no annotations" in bare.text
    assert lab.session.recordings.count() == 1


def test_free_text_in_a_channel_cell_is_withheld_too(lab, attach):
    rows = "0\t1\tarousal\tFp1-F7\n5\t1\tarousal\tSome Name\n"
    attached = attach(f"onset\tduration\ttrial_type\tchannels\n{rows}".encode())
    shown = lab.client("monitor").get(attached["url"] + "events/").json()["results"]
    assert [each["channels"] for each in shown] == [["Fp1-F7"]]
