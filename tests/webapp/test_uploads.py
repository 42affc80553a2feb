"""Chunked uploads, through the API that the upload page uses."""

import hashlib
import os
from datetime import timedelta
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tests.webapp.calls import begin_upload, post, send_chunk, upload_file
from webapp.imports import uploads
from webapp.imports.models import Upload
from webapp.imports.tidying import tidy
from webapp.jobs.models import Job
from webapp.recordings.models import Recording
from webapp.recordings.originals import original_path
from webapp.recordings.stores import store_folder

NO_RATE = b"Fz,Cz\n" + b"".join(b"%d,%d\n" % (i % 40, i % 17) for i in range(2000))


@pytest.fixture
def as_large(monkeypatch):
    monkeypatch.setattr(uploads, "READ_AT_ONCE_BYTES", 0)


def state(client, upload):
    return client.get(f"/api/v1/uploads/{upload['id']}/").json()


def test_chunks_make_the_same_file_despite_repeats_and_wrong_offsets(lab, coordinator, edf, home):
    content = edf.read_bytes()
    upload = begin_upload(coordinator, lab.session, content)

    first = send_chunk(coordinator, upload, content, 0, 1000)
    repeated = send_chunk(coordinator, upload, content, 0, 1000)
    skipping = send_chunk(coordinator, upload, content, 5000, 6000)
    last = send_chunk(coordinator, upload, content, 1000, None)
    late = send_chunk(coordinator, upload, content, 1000, None)

    assert [each.status_code for each in (first, repeated, skipping, last, late)] == [
        200,
        409,
        409,
        200,
        200,
    ]
    assert repeated.json()["received_bytes"] == skipping.json()["received_bytes"] == 1000
    assert last.json() == late.json()
    assert original_path(Recording.objects.get().sha256).read_bytes() == content
    assert list(home.uploads.iterdir()) == []


def test_dropped_connection_keeps_what_arrived_and_the_same_file_resumes(
    lab, coordinator, admin, edf
):
    content = edf.read_bytes()
    upload = begin_upload(coordinator, lab.session, content, fingerprint="1700")
    uploads.upload_append(
        Upload.objects.get(), offset_bytes=0, length_bytes=9000, body=BytesIO(content[:777])
    )

    resumed = begin_upload(coordinator, lab.session, content, fingerprint="1700")
    edited_since = begin_upload(coordinator, lab.session, content, fingerprint="1800")
    colleagues = begin_upload(admin, lab.session, content, fingerprint="1700")

    assert (resumed["id"], resumed["received_bytes"]) == (upload["id"], 777)
    assert edited_since["received_bytes"] == colleagues["received_bytes"] == 0
    send_chunk(coordinator, resumed, content, 777, None)
    assert Recording.objects.get().sha256 == hashlib.sha256(content).hexdigest()


def test_server_that_died_on_the_last_chunk_finishes_on_an_empty_one(lab, coordinator, edf):
    content = edf.read_bytes()
    upload = begin_upload(coordinator, lab.session, content)
    Upload.objects.get().path.write_bytes(content)
    assert (
        send_chunk(coordinator, upload, content, len(content), None).json()["status"] == "imported"
    )


def test_chunk_past_the_stated_size_is_refused(lab, coordinator):
    upload = begin_upload(coordinator, lab.session, b"short")
    assert "runs past" in send_chunk(coordinator, upload, b"far too long", 0, None).text


def test_file_that_differs_from_its_stated_hash_is_refused(lab, coordinator, edf):
    response = upload_file(coordinator, lab.session, edf.read_bytes(), fingerprint="0" * 64)
    assert "does not have the stated SHA-256" in response.text
    assert not Recording.objects.exists()


@pytest.mark.parametrize(
    ("size_bytes", "cause"), [(10**12, "up to 500 GB"), (10**9, "only 0.1 GB free")]
)
def test_file_too_large_is_refused_before_it_is_sent(
    lab, coordinator, monkeypatch, size_bytes, cause
):
    usage = uploads.shutil.disk_usage(".")._replace(free=10**8)
    monkeypatch.setattr(uploads.shutil, "disk_usage", lambda _path: usage)
    fields = {"session": lab.session.pk, "file_name": "a", "size_bytes": size_bytes}
    assert cause in post(coordinator, "/api/v1/uploads/", **fields).text


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7 ..."])
def test_refused_small_file_leaves_no_row_and_no_file(lab, coordinator, home, content):
    response = upload_file(coordinator, lab.session, content)

    assert response.status_code == 400
    assert not Upload.objects.exists()
    assert not Job.objects.exists()
    assert [*home.uploads.iterdir(), *home.originals.iterdir()] == []


def test_same_file_again_is_recognised(lab, coordinator, edf):
    first, again = (
        upload_file(coordinator, lab.session, edf.read_bytes()).json() for _ in range(2)
    )
    assert (again["recording"], first["is_repeat"], again["is_repeat"]) == (
        first["recording"],
        False,
        True,
    )
    assert "uploaded before" in coordinator.get(f"/uploads/{again['id']}/", follow=True).text


def test_large_file_is_read_and_stored_by_a_worker(
    lab, coordinator, edf, as_large, home, django_capture_on_commit_callbacks
):
    upload = upload_file(coordinator, lab.session, edf.read_bytes()).json()
    assert (upload["status"], upload["job"]["status"]) == ("reading", "queued")

    with django_capture_on_commit_callbacks() as on_commit:
        lab.work()
    on_commit[-1]()

    assert state(coordinator, upload)["status"] == "imported"
    assert store_folder(Recording.objects.get().sha256, {}).is_dir()
    assert list(home.uploads.iterdir()) == []


def test_large_file_s_refusal_waits_on_the_session_until_dismissed(lab, coordinator, as_large):
    upload = upload_file(coordinator, lab.session, b"%PDF-1.7 ...").json()
    lab.work()

    assert "a PDF document" in coordinator.get(lab.session.get_absolute_url()).text
    assert "Uploads that are not in yet" in coordinator.get("/").text
    assert (
        "a PDF document"
        not in coordinator.post(f"/uploads/{upload['id']}/discard/", follow=True).text
    )


def test_discarding_cancels_the_reading(lab, coordinator, edf, as_large):
    upload = upload_file(coordinator, lab.session, edf.read_bytes()).json()
    coordinator.delete(f"/api/v1/uploads/{upload['id']}/")
    lab.work()
    assert (Job.objects.get().status, Recording.objects.count()) == ("cancelled", 0)


@pytest.mark.parametrize("is_large", [False, True])
def test_missing_rate_is_asked_for_without_sending_the_file_again(
    lab, coordinator, request, is_large
):
    if is_large:
        request.getfixturevalue("as_large")
    upload = upload_file(coordinator, lab.session, NO_RATE).json()

    for answer in ("fast", "125"):
        lab.work()
        assert state(coordinator, upload)["question"]["key"] == "rate_hz"
        coordinator.post(f"/uploads/{upload['id']}/", {"answer": answer})
    lab.work()
    lab.work()

    recording = Recording.objects.get()
    assert (recording.rate_hz, recording.duration_s) == (125, 16)
    traces = coordinator.get(f"/api/v1/recordings/{recording.pk}/traces/").json()
    assert traces[0]["pieces"][0]["step_s"] == 1 / 125


def test_whole_file_route_returns_the_question_and_takes_its_answer(lab, coordinator):
    def send(**answers):
        fields = {
            "session": lab.session.pk,
            "file": SimpleUploadedFile("a.csv", NO_RATE),
            **answers,
        }
        return coordinator.post("/api/v1/recordings/", fields)

    asked, answered = send(), send(**{"answers.rate_hz": "125"})

    assert (asked.status_code, asked.json()["question"]["key"]) == (400, "rate_hz")
    assert (answered.status_code, answered.json()["duration_s"]) == (201, 16)


def test_profile_answers_for_the_same_device_only(lab, coordinator):
    first = upload_file(coordinator, lab.session, NO_RATE, answers={"rate_hz": "125"}).json()
    post(coordinator, f"/api/v1/recordings/{first['recording']}/confirm/", profile_name="Logger")

    same_device = upload_file(coordinator, lab.session, NO_RATE + b"1,2\n").json()
    other_device = upload_file(coordinator, lab.session, NO_RATE.replace(b"Fz", b"Oz")).json()

    recording = Recording.objects.get(pk=same_device["recording"])
    assert (recording.rate_hz, recording.profile_name, recording.confirmed_at) == (
        125,
        "Logger",
        None,
    )
    assert other_device["status"] == "asking"


def test_tidying_removes_only_what_is_long_abandoned(
    lab, coordinator, home, django_capture_on_commit_callbacks
):
    long_ago = timezone.now() - timedelta(days=40)
    for _ in range(2):
        send_chunk(coordinator, begin_upload(coordinator, lab.session, b"12345"), b"12345", 0, 2)
    upload_file(coordinator, lab.session, NO_RATE)
    abandoned, resumed_today, asking = (
        each.store(begun_at=long_ago) for each in Upload.objects.order_by("pk")
    )
    for name in ("old", "new"):
        (home.incoming / name).touch()
    for path in (abandoned.path, asking.path, home.incoming / "old"):
        os.utime(path, (0, 0))

    with django_capture_on_commit_callbacks(execute=True):
        tidy()

    assert set(Upload.objects.all()) == {resumed_today, asking}
    assert set(home.uploads.iterdir()) == {resumed_today.path, asking.path}
    assert [path.name for path in home.incoming.iterdir()] == ["new"]


def test_profile_keeps_the_corrected_rate_and_yields_to_an_answer(lab, coordinator):
    first = upload_file(coordinator, lab.session, NO_RATE, answers={"rate_hz": "25"}).json()
    post(
        coordinator,
        f"/api/v1/recordings/{first['recording']}/confirm/",
        rate_hz=250,
        profile_name="L",
    )

    upload_file(coordinator, lab.session, NO_RATE + b"1,2\n")
    upload_file(coordinator, lab.session, NO_RATE + b"3,4\n", answers={"rate_hz": "500"})

    _, remembered, answered = Recording.objects.order_by("pk")
    assert (remembered.rate_hz, answered.rate_hz) == (250, 500)
    assert remembered.notes == ["It was read with these answers: rate (Hz) 250."]


def test_misread_file_can_be_read_again_once_set_aside(lab, coordinator):
    def read_at(rate):
        return upload_file(coordinator, lab.session, NO_RATE, answers={"rate_hz": rate}).json()

    wrong = read_at("25")["recording"]
    assert read_at("250")["is_repeat"]
    post(coordinator, f"/api/v1/recordings/{wrong}/set-aside/", reason="Misread")

    assert read_at("25")["recording"] == wrong
    assert Recording.objects.get(pk=read_at("250")["recording"]).rate_hz == 250


def test_same_file_for_another_recording_is_another_upload(lab, coordinator):
    first, second = (
        begin_upload(
            coordinator, lab.session, b"12345", fingerprint="1", answers={"recording": target}
        )
        for target in ("1", "2")
    )
    assert first["id"] != second["id"]


def test_list_of_subjects_is_not_taken_for_a_recording(lab, coordinator):
    rows = "".join(f"Name {chr(65 + i)},{100200 + 37 * i},{1950 + i % 7}\n" for i in range(20))
    response = upload_file(coordinator, lab.session, f"Name,MRN,Born\n{rows}".encode())
    assert "not a recording" in response.text
