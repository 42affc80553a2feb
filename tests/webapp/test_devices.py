"""Pairing, assigning, and what becomes of a bridge's deliveries."""

import hashlib
import re
import threading
from datetime import timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

import pytest
import requests
from django.test import Client
from django.utils import timezone

from device_bridge import read_recording
from device_bridge.relay import uploader
from device_bridge.relay.backlog import backlog_of
from device_bridge.relay.notices import Notices
from device_bridge.relay.recorder import Recorder
from device_bridge.relay.spool import Spool
from device_bridge.relay.watching import Watcher
from tests.streams import assert_same_samples, frames_of, read_frames, simulated
from tests.webapp.calls import post
from tests.webapp.streaming import DELIVERIES, Sender, paired
from webapp.audit.models import AuditEntry
from webapp.devices.models import Chunk, Device, Stream
from webapp.devices.pairing import code_issue, device_revoke
from webapp.devices.placing import device_assign, placement_end
from webapp.jobs.services import job_cancel, job_retry
from webapp.recordings.models import Recording
from webapp.recordings.originals import original_path
from webapp.studies.models import Session, Subject

PAIR = "/api/v1/bridge/pair/"


def original_of(recording):
    return read_recording(original_path(recording.sha256))


@pytest.fixture
def sender(lab):
    return Sender(paired(lab)[1], simulated())


@pytest.fixture
def other_session(lab):
    return Session(subject=Subject(study=lab.study).store(code="S-002")).store(
        date=lab.study.today()
    )


def test_a_code_works_once_and_neither_it_nor_the_token_is_kept(lab, coordinator):
    device = Device(study=lab.study).store(name="W")
    code = re.search(
        r"bridge pair \S+ ([\w-]+)", coordinator.post(f"/devices/{device.pk}/code/").text
    )[1]

    token = post(Client(), PAIR, code=code.lower().replace("-", " ").replace("0", "o")).json()[
        "token"
    ]

    assert post(Client(), PAIR, code=code).status_code == 400
    stored = str([*Device.objects.values(), *AuditEntry.objects.values()])
    assert (token in stored, code in stored) == (False, False)
    assert Device.objects.get().token_digest == hashlib.sha256(token.encode()).hexdigest()


def test_expired_replaced_and_revoked_credentials_open_nothing(lab, sender):
    device = Device.objects.get()
    replaced, expired = code_issue(device), code_issue(device)
    device.store(code_expires_at=timezone.now())
    assert [post(Client(), PAIR, code=x).status_code for x in (replaced, expired, "")] == [400] * 3
    assert sender.send([0]).status_code == 200

    pending = code_issue(device)
    device_revoke(device, reason="Lost")

    assert (sender.send([1]).status_code, post(Client(), PAIR, code=pending).status_code) == (
        401,
        400,
    )
    assert post(Client(headers={"Authorization": "Bearer "}), DELIVERIES).status_code == 401
    assert Chunk.objects.count() == 1


def test_repeats_and_disorder_make_one_whole_confirmed_recording(lab, sender, tmp_path):
    lab.study.store(time_zone="Asia/Tokyo")
    for numbers in (range(10, 20), [5, 5, 12], range(3)):
        assert sender.send(numbers).json()["stored"] == sorted(set(numbers))
    assert sender.end().json()["is_closed"] is False
    sender.send()
    assert sender.end().json()["is_closed"] is True
    assert len(sender.send().json()["stored"]) == 20
    lab.work()
    assert len(sender.send().json()["stored"]) == 20
    sender.end()
    lab.work()

    recording = Recording.objects.get()
    assert_same_samples(original_of(recording), read_frames(tmp_path / "sent", sender.frames))
    start = recording.start.replace(tzinfo=ZoneInfo("Asia/Tokyo"))
    assert abs((start - sender.zero_at).total_seconds()) < 0.01
    assert (recording.runs.get().job.status, recording.mwt_trials.count()) == ("done", 1)
    assert (Stream.objects.get().recording, Chunk.objects.count()) == (recording, 0)


def test_data_goes_to_the_session_of_its_time_not_of_its_arrival(lab, sender, other_session):
    device, at = Device.objects.get(), lambda s: sender.zero_at + timedelta(seconds=s)
    placement_end(device.placement, at=at(11.5))
    device_assign(device, session=other_session, user=lab.users["admin"], began_at=at(15.5))

    stored = sender.send().json()["stored"]
    sender.send([], ended_after=len(stored))
    lab.work()

    assert stored == [*range(11), *range(15, 20)]
    assert {x.session: x.duration_s for x in Recording.objects.all()} == {
        lab.session: 11,
        other_session: 5,
    }


def test_one_device_cannot_add_to_or_end_anothers_stream(lab, sender):
    sender.send(range(5))
    intruder = Sender(paired(lab, "W2", since_s=0)[1], simulated())
    intruder.take = sender.take

    assert intruder.send(ended_after=0).json()["stored"] == []
    assert (sender.stream.status, Chunk.objects.count()) == ("open", 5)


def test_closing_waits_for_the_bridges_backlog_and_what_comes_later_is_kept(
    lab, sender, coordinator
):
    sender.send(range(6))
    placement = Device.objects.get().placement
    coordinator.post(f"/device-assignments/{placement.pk}/close/")
    placement.store(ended_at=timezone.now() - timedelta(seconds=3))
    sender.send(range(6, 12), bridge={"waiting_from": sender.zero_at.timestamp() + 7})
    assert sender.stream.status == "open"

    sender.send([], bridge={})
    sender.send(range(12, 15), bridge={})
    lab.work()

    assert [each.duration_s for each in Recording.objects.order_by("pk")] == [12, 3]


def test_a_stream_whose_bridge_is_gone_closes_at_once_and_a_failed_save_keeps_it(
    lab, sender, coordinator
):
    sender.send()
    Device.objects.update(last_contact_at=timezone.now() - timedelta(minutes=1))
    coordinator.post(
        f"/device-assignments/{Device.objects.get().placement.pk}/close/", {"goes_on": "yes"}
    )
    job_cancel(sender.stream.job)

    assert "Streams to close or retry" in coordinator.get("/").text
    job_retry(sender.stream.job)
    lab.work()
    assert Recording.objects.get().duration_s == 20
    assert Device.objects.get().placement.session == lab.session


def test_assignments_never_overlap_or_leave_the_study(lab, sender, other_session, admin):
    fields = {"device": Device.objects.get().pk, "session": other_session.pk}
    abroad = Session(subject=Subject(study=lab.other_study).store(code="X")).store(
        date="2026-03-02"
    )
    url = "/api/v1/device-assignments/"

    overlapping = post(admin, url, **fields, began_at=sender.zero_at.isoformat())
    assert "It was on S-001" in overlapping.json()["began_at"][0]
    assert Device.objects.get().placement.session == lab.session
    assert post(admin, url, **fields | {"session": abroad.pk}).status_code == 400
    assert post(admin, url, **fields).status_code == 201
    assert [each["ended_at"] is None for each in admin.get(url).json()["results"]] == [False, True]


@pytest.mark.parametrize(
    "fields",
    [
        {"description": "e30="},
        {"description": "?"},
        {"take": "x"},
        {"chunks": [{"number": -1, "recorded_at": 0, "frames": ""}]},
        {"chunks": [{"number": 0, "recorded_at": 1e99, "frames": 5}]},
        {"bridge": {"held_from": "nan"}},
        {"bridge": {"problem": "\0"}},
    ],
)
def test_a_malformed_delivery_is_refused_whole(sender, fields):
    assert (sender.send(**fields).status_code, Chunk.objects.count()) == (400, 0)


def test_a_damaged_chunk_stays_with_the_bridge_and_holds_up_no_other(sender):
    sender.chunks[1] = sender.chunks[1][:-1] + b"x"

    assert sender.send(range(3)).json()["stored"] == [0, 2]


@pytest.fixture
def wired(monkeypatch):
    """The bridge's own HTTP calls, answered by the test client, or by `wired.answer` if set."""

    def send(adapter, request, **_):
        answer = Client().generic(
            request.method,
            request.path_url,
            request.body,
            request.headers["Content-Type"],
            headers={"Authorization": request.headers.get("Authorization", "")},
        )
        response = requests.Response()
        response.status_code, content = send.answer or (answer.status_code, answer.content)
        response.raw = BytesIO(content)
        return response

    send.answer = None
    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", send)
    monkeypatch.setattr(uploader, "REPORT_EVERY_S", 0)
    return send


class Laptop:
    def __init__(self, run, folder, device):
        self.run, self.folder, self.said = run, folder, []
        assert self.pair(device)[0] == 0
        self.spool, self.notices = Spool(folder), Notices(self.said.append)
        with self.spool.in_use():
            self.uploader = uploader.Uploader(self.spool, self.notices)

    def pair(self, device):
        return self.run(
            "bridge", "pair", "http://localhost", code_issue(device), "--spool", self.folder
        )

    def record(self):
        recorder = Recorder(self.spool, self.notices)
        recorder.add(frames_of(simulated()))
        recorder.save()

    def send(self):
        while self.uploader.try_step():
            pass
        self.uploader.try_step()
        return backlog_of(self.spool)


@pytest.fixture
def laptop(lab, run, tmp_path, wired):
    return Laptop(run, tmp_path / "spool", paired(lab)[0])


def test_a_revoked_token_keeps_the_spool_until_the_same_device_is_paired_again(lab, laptop):
    laptop.record()
    device_revoke(device := Device.objects.get(), reason="Mislaid")

    assert laptop.send().waiting_s > 19
    assert re.search("revoked.*spool is kept.*WAKE-1", laptop.said[-1])
    status, _, error = laptop.pair(Device(study=lab.study).store(name="OTHER"))
    assert (status, "holds data of another device" in error) == (2, True)

    laptop.pair(device)
    assert laptop.send().waiting_s == 0
    lab.work()
    assert Recording.objects.get().duration_s == 20


@pytest.mark.parametrize(
    "answer",
    [(200, b"<html>Sign in to the ward"), (200, b"{}"), (502, b""), (507, b'{"detail": "Full."}')],
)
def test_nothing_is_deleted_on_another_word_than_auricles(laptop, wired, answer):
    laptop.send()
    laptop.record()
    wired.answer = answer

    assert laptop.send().waiting_s > 19
    assert sum("Everything is kept here" in each for each in laptop.said) == 1


def test_retries_back_off_up_to_a_limit(laptop, wired):
    class Stop(threading.Event):
        pauses_s = []

        def wait(self, timeout):
            self.pauses_s.append(timeout)
            if len(self.pauses_s) == 10:
                self.set()

    wired.answer = (503, b"")
    laptop.uploader.run(Stop())

    assert Stop.pauses_s[:6] == sorted(Stop.pauses_s[:6])
    assert Stop.pauses_s[0] <= 0.25 < 8 < Stop.pauses_s[-1] <= max(Stop.pauses_s) <= 15


def test_what_is_recorded_unassigned_is_held_until_a_person_takes_it_in(
    lab, run, tmp_path, wired, coordinator
):
    device, _ = paired(lab, since_s=0)
    laptop = Laptop(run, tmp_path / "spool", device)
    laptop.record()
    assert (laptop.send().held_s > 19, Stream.objects.count()) == (True, 0)
    url = f"/studies/{lab.study.pk}/devices/assign/?session={lab.session.pk}"
    assert "WAKE-1 holds" in coordinator.get(url).text

    coordinator.post(url, {"device": device.pk, "session": lab.session.pk, "takes_held": "on"})
    laptop.send()

    assert laptop.send().held_s == 0
    lab.work()
    assert Recording.objects.get().duration_s == 20


def test_watched_files_come_in_as_uploads_and_a_refused_one_is_kept(
    lab, laptop, edf, tmp_path, monkeypatch
):
    monkeypatch.setattr(uploader, "_PART_BYTES", 100_000)
    (folder := tmp_path / "in").mkdir()
    for name, content in {
        "a.edf": edf.read_bytes(),
        "copy.edf": edf.read_bytes(),
        "b.pdf": b"%PDF",
    }.items():
        (folder / name).write_bytes(content)
    Watcher(folder, laptop.spool, laptop.notices, settle_s=0).look()

    assert laptop.send().waiting_files == 0
    recording = Recording.objects.get()
    assert original_path(recording.sha256).read_bytes() == edf.read_bytes()
    assert (recording.session, recording.needs_confirming) == (lab.session, True)
    assert [each.read_bytes() for each in laptop.spool.files_folder.iterdir()] == [b"%PDF"]
    assert "b.pdf. This is a PDF" in laptop.run("bridge", "status", "--spool", laptop.folder)[1]
    stranger = Client(headers={"Authorization": f"Bearer {paired(lab, 'W2')[1]}"})
    upload = lab.session.uploads.get()
    assert stranger.patch(f"/api/v1/bridge/files/{upload.pk}/?offset=0").status_code == 404
