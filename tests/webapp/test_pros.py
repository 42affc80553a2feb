import json
import shutil

import numpy as np
import pytest

from device_bridge import read_recording
from signal_engine.patterns.learning import learn
from signal_engine.pros import PROFILES, Method, Pattern, Profile
from signal_engine.recovery import trial as engine_trial
from tests.monitoring import monitoring, monitoring_file, pros_file
from tests.webapp.calls import post
from tests.webapp.reviewing import event, start, submit
from webapp.jobs.execution import execute
from webapp.jobs.services import job_cancel
from webapp.pros.forms import ProfileForm
from webapp.recordings import recovery
from webapp.recordings.stores import ready_store
from webapp.studies.models import Session, Subject


@pytest.fixture(autouse=True)
def _few_windows(monkeypatch):
    monkeypatch.setattr(engine_trial, "COMPARED_WINDOWS", 2)
    monkeypatch.setattr(engine_trial, "SEARCHED_WINDOWS", 3)
    monkeypatch.setitem(recovery.WINDOWS_A_PART, Method.BSBL, 10)


@pytest.fixture
def packed(tmp_path):
    return pros_file(tmp_path / "a.pros", monitoring(45, ()), factor_for_all=4)


def again(lab, recording):
    fields = {"recording": recording.pk, "method": "bsbl"}
    return post(lab.client("coordinator"), "/api/v1/pros/recoveries/", **fields)


def test_recovery_is_split_and_survives_parts_that_are_lost_or_late(lab, monitored, packed, home):
    first = lab.scored(packed, monitored)
    second = monitored.recordings.get(pk=again(lab, first).json()["recording"])
    done, lost, late = (each.job for each in second.recovery.parts.order_by("number"))
    execute(done.pk)
    job_cancel(lost)
    assert "1 of 3 parts are done" in lab.client("scorer").get(second.get_absolute_url()).text
    assert len(list(home.stores.glob("*/.recovering-*/*.npy"))) == 1

    for job in (second.preparation, late):
        execute(job.pk)

    expected = read_recording(packed, {"recovery": "bsbl"}).channels[1].samples[:]
    by_bsbl, by_prior = (ready_store(x).recording.channels[1].samples[:] for x in (second, first))
    assert np.array_equal(by_bsbl, expected)
    assert not np.array_equal(by_prior, expected)
    assert not list(home.stores.glob("*/.recovering-*"))
    assert f"Recording {second.pk} is this file" in again(lab, first).text


def test_cancelling_a_recovery_stops_its_parts(lab, monitored, packed):
    second = monitored.recordings.get(
        pk=again(lab, lab.scored(packed, monitored)).json()["recording"]
    )
    job_cancel(second.preparation)
    lab.work()

    assert {x.job.error for x in second.recovery.parts.all()} == {"The recovery was cancelled."}


def test_a_damaged_upload_keeps_its_windows_and_the_viewer_is_told_of_the_rest(
    lab, monitored, tmp_path
):
    content = pros_file(path := tmp_path / "a.pros").read_bytes()
    path.write_bytes(content[: len(content) // 2] + content[len(content) // 2 + 30 :])
    recording = lab.scored(path, monitored)
    shutil.rmtree(ready_store(recording).folder)
    assert ready_store(recording) is None
    lab.work()

    setup = lab.client("scorer").get(f"/recordings/{recording.pk}/viewer/").context["setup"]

    stretches = [x for each in setup["sources"][0]["channels"] for x in each["stretches"]]
    assert {each[2] for each in stretches} == {"recovered", "not sent", "lost"}
    assert sum(each[1] for each in stretches) == 300
    assert any("1 window is lost" in each for each in recording.notes)


def test_trial_reports_what_its_file_holds(lab, admin, monitored, tmp_path):
    recording = lab.scored(monitoring_file(tmp_path / "a.edf", 60, ((30, 15, "absz"),)), monitored)
    fields = {"profile": "published", "positions": [1], "searches": "on"}
    url = admin.post(f"/recordings/{recording.pk}/try-profile/", fields).url
    lab.work()
    trial, page = recording.profile_trials.get(), admin.get(url).context
    (path := tmp_path / "sent.pros").write_bytes(b"".join(admin.get(f"{url}sent.pros")))
    sent = read_recording(path)

    sent_s = sum(each.duration_s for each in sent.recovery.stretches if each.factor)
    assert [each.label for each in sent.channels] == ["EEG F8-T4"]
    assert page["overall"]["sent_share"] == sent_s / 60
    assert page["overall"]["data_reduction"] == 60_000 / path.stat().st_size
    (absence,) = (each for each in page["patterns"] if each["pattern"] == "absz")
    assert (absence["count"], min(absence["compared"].values()) > 0.9) == (5, True)
    raw, fixed, scaled = page["energy"]
    assert raw.total_mw == pytest.approx(64 / 3)
    assert raw.life_h < fixed.life_h < scaled.life_h
    doubled = admin.get(f"{url}?battery_mah=1000&other_mw=0").context["energy"][2]
    assert doubled.life_h == pytest.approx(2 * scaled.life_h)
    form = admin.get(f"/studies/{lab.study.pk}/pros/profiles/new/?trial={trial.pk}").context["form"]
    assert form["absz_basis"].value() == absence["wavelets"][0][0]


def test_a_profile_is_made_in_a_form_and_downloads_as_a_file(lab, admin):
    form = ProfileForm(None, lab.study, PROFILES["seizures"], "<b>Night</b>", {})
    fields = {x.name: x.value() for x in form if x.value() not in (None, False)} | {
        "gate_pattern": 0
    }
    url = f"/studies/{lab.study.pk}/pros/profiles/new/"

    assert "priority of its own" in admin.post(url, fields | {"absz_priority": 1}).text
    assert "comes with Auricle" in admin.post(url, fields | {"name": "Published"}).text
    overview = admin.post(url, fields | {"absz_factor": 3}, follow=True).text

    assert "&lt;b&gt;Night" in overview
    file = admin.get(f"/pros-profiles/{lab.study.pros_profiles.get().pk}/profile.json").content
    assert [x.factor for x in Profile.from_json(file).rules if x.pattern is Pattern.ABSZ] == [3]
    bad = {"study": lab.study.pk, "name": "B", "settings": json.loads(file)}
    for change, cause in (
        ({"settings": {}}, "version"),
        ({"recognisers": {"absz": 9}}, "not one of"),
    ):
        assert cause in post(admin, "/api/v1/pros/profiles/", **bad | change).text


def test_reviewed_events_train_a_recogniser_for_profiles_and_runs(
    lab, admin, tmp_path, monkeypatch
):
    monkeypatch.setattr(learn, "STEPS", 80)
    for seed in range(2):
        subject = Subject(study=lab.study).store(code=f"P{seed}")
        session = Session(subject=subject).store(date="2026-03-02", protocol="seizures")
        file = monitoring_file(tmp_path / f"{seed}.edf", 90, ((30, 30, "chew"),), seed)
        review = start(lab, recording := lab.scored(file, session), "correct", ["scorer"])
        submit(lab, review, "scorer", event(30, 30, "chewing"), verdict="rejected")
    url, study = "/api/v1/pros/trainings/", lab.study.pk

    assert "has an event of this" in post(admin, url, study=study, pattern="absz").text
    post(admin, url, study=study, pattern="chew")
    lab.work()

    model = lab.study.pattern_trainings.get().model
    assert (model.card.figures[0].data, model.card.figures[0].value > 0.9) == (
        "2 unseen subjects",
        True,
    )
    assert "Activate" not in admin.get(model.get_absolute_url()).text
    assert (
        "pattern recogniser"
        in post(admin, "/api/v1/activations/", study=study, model=model.pk, reason="R").text
    )
    settings = PROFILES["every-pattern"].to_dict()
    settings["rules"] = [each for each in settings["rules"] if each["pattern"] == "chew"]
    own = {
        "name": "Own",
        "settings": settings | {"codec": "decimate"},
        "recognisers": {"chew": model.pk},
    }
    post(admin, "/api/v1/pros/profiles/", study=study, **own)
    trial = post(admin, "/api/v1/pros/trials/", recording=recording.pk, profile="Own").json()
    run = post(
        admin, "/api/v1/runs/", recording=recording.pk, kind="patterns", study_model=model.pk
    ).json()
    lab.work()
    assert (
        admin.get(f"/api/v1/pros/trials/{trial['id']}/").json()["results"]["windows"]["sent"] == 20
    )
    assert recording.runs.get(pk=run["id"]).model.card == model.card
