import errno
import hashlib
import os
import shutil

import edfio
import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests.bridge.edf_files import ANNOTATIONS, edf_bytes, signal, timed
from tests.recordings import noise_file
from tests.webapp.calls import post
from webapp.audit.models import AuditEntry
from webapp.jobs.models import Job
from webapp.recordings.models import Recording
from webapp.recordings.originals import original_path
from webapp.recordings.stores import store_folder
from webapp.studies.models import Session

AS_READ = {"rate_hz": 200, "start_date": "2026-03-02", "start_time": "09:00:00"}


def upload(client, session, content, name="trial.edf"):
    fields = {"session": session.pk, "file": SimpleUploadedFile(name, content)}
    return client.post("/api/v1/recordings/", fields)


def test_upload_keeps_the_file_byte_for_byte_and_infers_roles(lab, coordinator, edf):
    content = edf.read_bytes()
    recording = upload(coordinator, lab.session, content, "a; b<é>.edf").json()

    assert recording["sha256"] == hashlib.sha256(content).hexdigest()
    assert [channel["role"] for channel in recording["channels"]] == ["eeg", "eeg", "eog"]
    assert (recording["duration_s"], recording["start_time"]) == (240, "09:00:00")
    download = coordinator.get(f"/api/v1/recordings/{recording['id']}/original/")
    assert download.getvalue() == content
    assert download["Content-Disposition"].endswith("a%3B%20b%3C%C3%A9%3E.edf")
    assert AuditEntry.objects.latest("pk").action == "downloaded"
    assert original_path(recording["sha256"]).stat().st_mode & 0o222 == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Dear colleague, ...", "not a recording"),
        (b"%PDF-1.7", "a PDF document"),
        (edf_bytes([signal()], []), "contains no data"),
        (edf_bytes([ANNOTATIONS], [[b"+0\x14\x14\0"]], variant="EDF+C"), "no signals"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_file_that_is_not_a_recording_leaves_nothing(lab, coordinator, home, content, cause):
    files_before, entries_before = set(home.root.rglob("*")), AuditEntry.objects.count()

    response = upload(coordinator, lab.session, content)

    assert response.status_code == 400
    assert cause in response.json()["file"][0]
    assert not Recording.objects.exists()
    assert not Job.objects.exists()
    assert AuditEntry.objects.count() == entries_before
    assert set(home.root.rglob("*")) == files_before


def test_full_disk_is_named_and_leaves_no_recording(lab, coordinator, edf, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    response = upload(coordinator, lab.session, edf.read_bytes())

    assert "disk is full" in response.json()["detail"]
    assert not Recording.objects.exists()


def test_same_file_is_taken_once_in_a_session_and_flagged_in_another(lab, coordinator, edf):
    other = Session(subject=lab.subject).store(date="2026-03-09")
    first, again, elsewhere = (
        upload(coordinator, session, edf.read_bytes())
        for session in (lab.session, lab.session, other)
    )

    assert (first.status_code, again.status_code, elsewhere.status_code) == (201, 200, 201)
    assert again.json()["id"] == first.json()["id"]
    page = coordinator.get(reverse("imports:confirm", args=[elsewhere.json()["id"]]))
    assert "same file was also uploaded" in page.text


def test_repairs_stay_visible_on_the_recording(lab, coordinator, edf):
    recording = upload(coordinator, lab.session, edf.read_bytes()[:-5000]).json()
    assert (
        "cut short" in coordinator.get(reverse("analysis:recording", args=[recording["id"]])).text
    )


def test_confirming_makes_a_trial_and_one_run_with_those_roles(lab, coordinator, edf):
    recording = lab.upload(edf)
    roles = {**AS_READ, "role_0": "other", "role_1": "eeg", "role_2": "eog"}
    for _ in range(2):
        coordinator.post(reverse("imports:confirm", args=[recording.pk]), roles)
    lab.work()

    assert recording.mwt_trials.get().number == 1
    run = recording.runs.get()
    assert run.channel_roles == ["other", "eeg", "eog"]
    assert run.events().get(label="sleep").channels == ["EEG C4-M1"]


def test_confirming_without_an_eeg_says_so_and_changes_nothing(lab, coordinator, tmp_path):
    recording = lab.upload(noise_file(tmp_path / "pulse.edf", label="Pleth"))

    page = coordinator.post(
        reverse("imports:confirm", args=[recording.pk]), {"rate_hz": 100, "role_0": "ecg"}
    )

    assert "needs a channel whose role is EEG" in page.text
    recording.refresh_from_db()
    assert (recording.confirmed_at, recording.channel_roles()) == (None, ["ppg"])
    assert not recording.mwt_trials.exists()


def test_one_role_is_needed_for_each_channel(lab, coordinator, edf):
    response = post(coordinator, f"/api/v1/recordings/{lab.upload(edf).pk}/confirm/", roles=["eeg"])
    assert "3 channels, not 1" in response.json()["roles"][0]


def test_set_aside_recording_leaves_the_results_until_confirmed_again(lab, coordinator, edf):
    url = f"/api/v1/recordings/{lab.scored(edf).pk}/"

    def mean_s():
        return coordinator.get(f"/api/v1/mwt/sessions/{lab.session.pk}/").json()[
            "mean_sleep_latency_s"
        ]

    post(coordinator, url + "set-aside/", reason="Wrong subject")
    assert mean_s() is None
    post(coordinator, url + "confirm/")
    assert mean_s() == 150


def test_traces_are_the_samples_of_the_file(lab, coordinator, edf):
    url = f"/api/v1/recordings/{lab.upload(edf).pk}/traces/"
    assert coordinator.get(url).status_code == 409
    lab.work()

    (piece,) = coordinator.get(url, {"onset_s": 10, "duration_s": 2}).json()[1]["pieces"]

    assert (piece["onset_s"], piece["step_s"], piece["values_per_step"]) == (10, 0.005, 1)
    np.testing.assert_allclose(
        piece["values"], edfio.read_edf(edf).signals[1].data[2000:2400], atol=1e-3
    )


def test_traces_stop_at_a_gap(lab, coordinator):
    recording = upload(coordinator, lab.session, timed([0, 1, 20])).json()
    lab.work()

    (trace,) = coordinator.get(f"/api/v1/recordings/{recording['id']}/traces/").json()

    assert recording["gaps"] == [{"onset_s": 2, "duration_s": 18}]
    assert [(each["onset_s"], len(each["values"])) for each in trace["pieces"]] == [(0, 8), (20, 4)]


@pytest.mark.parametrize("query", ["onset_s=nan", "onset_s=-1", "duration_s=0", "columns=99999"])
def test_impossible_window_is_refused(lab, coordinator, edf, query):
    response = coordinator.get(f"/api/v1/recordings/{lab.upload(edf).pk}/traces/?{query}")
    assert list(response.json()) == [query.partition("=")[0]]


def test_deleted_store_is_built_again_from_the_original(lab, coordinator, edf):
    recording = lab.scored(edf)
    shutil.rmtree(store_folder(recording.sha256, {}))
    viewer = reverse("viewer:page", args=[recording.pk])

    assert "not ready yet" in coordinator.get(viewer).text
    lab.work()
    assert "<canvas" in coordinator.get(viewer).text


def test_altered_original_fails_the_run_until_it_is_uploaded_again(lab, coordinator, edf):
    content = edf.read_bytes()
    recording = lab.confirmed(edf)
    original = original_path(recording.sha256)
    original.unlink()
    original.write_bytes(content[:-1] + b"!")
    lab.work()
    job = recording.runs.get().job
    assert "has been altered" in job.error

    upload(coordinator, lab.session, content)
    post(coordinator, f"/api/v1/jobs/{job.pk}/retry/")
    lab.work()
    assert recording.runs.get().job.status == "done"
