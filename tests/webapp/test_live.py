"""The live worker, its alerts, and what the live pages are told."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from device_bridge.formats.wire.writer import transmission_of
from device_bridge.simulators.pressure import Person, Trouble
from signal_engine.core.recording import Annotation, Span
from tests.pressures import deflation, deflations_file
from tests.streams import simulated
from tests.webapp.calls import post
from tests.webapp.pressure_steps import visit
from tests.webapp.reviewing import start
from tests.webapp.streaming import Sender, paired
from webapp.blood_pressure.calibrating import calibration_fit
from webapp.blood_pressure.importing import import_save
from webapp.blood_pressure.models import Deflation
from webapp.devices.models import Device, Stream
from webapp.live import worker as live_worker
from webapp.live.models import Following, LiveAlert
from webapp.live.worker import LiveWorker
from webapp.mwt.models import LoggedTrial, MwtProtocol

DROWSY = {"duration_s": 190, "asleep": (Span(50, 10), Span(95, 95))}


def follow(worker=None):
    worker = worker or LiveWorker()
    while worker.turn(ticks=True):
        pass
    return worker


def play(sender, step_s=1, from_s=0, until_s=None, worker=None):
    until_s = until_s or len(sender.chunks)
    for first in range(from_s, until_s, step_s):
        sender.send(range(first, min(first + step_s, until_s)))
        worker = follow(worker)
    return worker


def sending(lab, session=None, kind="wake", **scenario):
    return Sender(paired(lab, session=session)[1], simulated(kind, **scenario))


def raised(*kinds):
    return list(LiveAlert.objects.filter(kind__in=kinds).order_by("pk"))


def state_of(lab, session=None, user="coordinator"):
    return lab.client(user).get(f"/api/v1/live/sessions/{(session or lab.session).pk}/").json()


def lights_out(lab, sender, at_s):
    LoggedTrial(session=lab.session).store(
        number=1, lights_out_at=sender.zero_at + timedelta(seconds=at_s)
    )


def test_microsleeps_are_raised_once_and_the_cue_when_the_third_epoch_ends(lab, monkeypatch):
    sender = sending(lab, **DROWSY)
    lights_out(lab, sender, 5.4)

    worker = play(sender, step_s=2, until_s=184)
    assert raised("termination") == []
    play(sender, from_s=184, worker=worker)

    assert [each.onset_s for each in raised("microsleep")] == pytest.approx([50, 95], abs=2)
    (cue,) = raised("termination")
    assert (cue.window_end_s, "three epochs" in cue.message) == (185, True)
    monkeypatch.setattr(timezone, "now", lambda: sender.zero_at + timedelta(seconds=191))
    (device,) = state_of(lab)["devices"]
    assert (device["state"], device["is_simulated"], device["battery"]) == ("live", True, 0.917)
    percents = device["sleep"]["percents"]
    assert (percents[40] < 10, percents[55] > 90, len(percents)) == (True, True, 190)


@pytest.mark.parametrize(("rule", "ends_s"), [("first_epoch", [125]), ("", [])])
def test_the_cue_follows_the_studys_rule(lab, rule, ends_s):
    MwtProtocol(study=lab.study).store(termination_rule=rule)
    sender = sending(lab, **DROWSY)
    lights_out(lab, sender, 5.4)

    play(sender, step_s=10)

    assert [each.window_end_s for each in raised("termination")] == ends_s


def test_time_up_is_a_cue_too(lab):
    sender = sending(lab)
    lights_out(lab, sender, -2400)
    play(sender, step_s=20)

    assert [each.message for each in raised("termination")] == [
        "Trial 1: 40 min are up. Turn the lights on."
    ]


def test_a_second_worker_takes_over_only_from_a_dead_one_and_repeats_no_alert(lab):
    sender = sending(lab, **DROWSY)
    play(sender, step_s=10, until_s=110)
    second = play(sender, step_s=10, from_s=110, until_s=120)
    assert Following.objects.get().until_s == 110

    Following.objects.update(followed_at=timezone.now() - live_worker.LEASE)
    assert state_of(lab)["devices"][0]["state"] == "unwatched"
    play(sender, step_s=10, from_s=120, worker=second)

    assert (Following.objects.get().until_s, len(raised("microsleep"))) == (190, 2)


def test_a_loose_electrode_or_a_gap_is_never_shown_as_awake(lab):
    sender = sending(lab, duration_s=70, asleep=(), electrode_off=(Span(55, 15),))
    sender.send(range(40))
    sender.send(range(45, 50))
    worker = follow()
    assert set(state_of(lab)["devices"][0]["sleep"]["percents"][40:45]) == {None}

    sender.send(range(40, 45))  # the device has sent them again
    play(sender, from_s=50, worker=worker)

    (device,) = state_of(lab)["devices"]
    assert None not in device["sleep"]["percents"][40:45]
    assert [each["state"] for each in device["contact"]] == ["poor", "good"]
    assert [each.message for each in raised("contact")] == [
        "BTE left: an impedance over 10 kΩ; clean the skin and add gel."
    ]
    assert "1 poor, 1 good" in lab.client("monitor").get(f"/studies/{lab.study.pk}/devices/").text


def test_silence_is_said_plainly_and_raised_once(lab):
    worker = play(sending(lab), step_s=20)
    earlier = timezone.now() - timedelta(seconds=12)
    Stream.objects.update(received_at=earlier)
    assert "check the device" in state_of(lab)["devices"][0]["warning"]
    Device.objects.update(last_contact_at=earlier)

    follow(follow(worker))

    (device,) = state_of(lab)["devices"]
    assert (device["state"], len(raised("silence"))) == ("stopped", 1)
    assert "The bridge is not in contact" in device["warning"]


def test_a_fault_in_one_streams_analysis_stops_no_other(lab, monitored, monkeypatch):
    broken, sound = sending(lab), Sender(paired(lab, "P", monitored)[1], simulated("pros", 66))
    monkeypatch.setattr("signal_engine.live.sleep.RunningScorer.advance", lambda *_: 1 / 0)
    broken.send()
    sound.send()
    follow()

    assert len(raised("pattern")) == 1
    assert "analysis failed" in state_of(lab)["devices"][0]["lacks"]


def test_a_pros_devices_seizure_is_raised_once_and_its_unsent_time_is_blank(lab, monitored):
    sender = sending(lab, monitored, "pros", duration_s=66)
    play(sender, step_s=3)

    (alert,) = raised("pattern")
    assert (alert.onset_s, alert.window_end_s, "absence" in alert.message) == (45, 51, True)
    traces = (
        lab.client("monitor").get(f"/api/v1/live/traces/{sender.stream.pk}/?length_s=30").json()
    )
    row = traces["rows"][0]
    is_sent = [value is not None for value in row["values"]]
    sent_s = row["onset_s"] + row["step_s"] * np.flatnonzero(is_sent)
    assert (sent_s.min(), sent_s.max()) == pytest.approx((45, 57), abs=0.1)


def test_plain_eeg_is_searched_for_patterns_on_the_server(lab, monitored):
    simulation = simulated("pros", 60, seizures=(Annotation(30, 24, "tcsz"),))
    plain = replace(simulation, transmission=transmission_of(simulation.clean, "Amplifier"))
    sender = Sender(paired(lab, session=monitored)[1], plain)
    play(sender, step_s=3)
    sender.end()
    lab.work()

    assert [each.onset_s for each in raised("pattern")] == pytest.approx([30], abs=3)
    assert sender.stream.recording.needs_confirming


def test_pressure_alerts_need_a_calibration_and_follow_it(lab, tmp_path):
    session = visit(lab, "pressure")
    sender = sending(lab, session, "ebp", duration_s=200, person=Person(200, 115), interval_s=100)
    worker = play(sender, step_s=5, until_s=100)
    (reading,) = state_of(lab, session)["devices"][0]["pressures"]
    assert (raised("pressure"), reading["source"]) == ([], "In-ear, uncalibrated")

    calibrate(lab, tmp_path)
    play(sender, step_s=5, from_s=100, worker=worker)

    (alert,) = raised("pressure")
    assert "high systolic" in alert.message
    sender.end()
    lab.work()
    lab.work()
    assert alert.message in {each.message for each in session.pressure_alerts.all()}


def calibrate(lab, tmp_path):
    session, user = visit(lab, "validation"), lab.users["admin"]
    lab.scored(deflations_file(tmp_path / "p.edf", *[deflation()] * 3), session)
    rows = "".join(f"9:0{2 * at}:30,125,80\n" for at in range(3))
    import_save(session, f"time,sys,dia\n{rows}".encode(), {}, user=user, file_name="t")
    keys = list(Deflation.objects.values_list("pk", flat=True))
    calibration_fit(study=lab.study, user=user, deflations=keys, reason="R", subject=lab.subject)


def test_the_pumps_limit_is_an_alert(lab):
    session = visit(lab, "pressure")
    play(sending(lab, session, "ebp", duration_s=100, trouble=Trouble.NO_PULSE), step_s=10)

    assert ["10 psi" in each.message for each in raised("device", "pressure")] == [True]


def test_an_alert_stays_until_it_is_acknowledged_and_the_first_word_stands(
    lab, monitored, coordinator, admin
):
    sender = sending(lab, monitored, "pros", duration_s=66)
    play(sender, step_s=66)
    sender.end()
    lab.work()
    follow()
    (alert,) = coordinator.get("/api/v1/live/").json()["alerts"]
    assert state_of(lab, monitored, "monitor")["alerts"][0]["acknowledge_url"] == ""
    assert "Live alerts (1)" in coordinator.get("/").text
    for name in ("scorer", "outsider"):
        seen = lab.client(name).get("/api/v1/live/").json()
        assert seen["devices"] + seen["alerts"] == []
        assert lab.client(name).get("/api/v1/live/alerts/").json()["count"] == 0

    post(coordinator, alert["acknowledge_url"], action="Went in")
    post(admin, alert["acknowledge_url"], action="Ignored")

    (shown,) = state_of(lab, monitored)["alerts"]
    assert (shown["is_open"], shown["acknowledged"]) == (False, "coordinator. Went in")
    assert Following.objects.count() == 0

    start(lab, sender.stream.recording, "independent", ["admin"], hides_machine=True)
    assert state_of(lab, monitored, "admin")["alerts"] == []
    assert "like a seizure" not in admin.get("/api/v1/audit-entries/?page_size=5000").text
    assert (
        "like a seizure" in lab.client("monitor").get("/api/v1/audit-entries/?page_size=5000").text
    )


def test_traces_are_shown_without_the_carrier_and_the_mains(lab, coordinator):
    sender = sending(lab, duration_s=30, asleep=(), has_3ca=False)
    sender.send()

    rows = coordinator.get(f"/api/v1/live/traces/{sender.stream.pk}/?length_s=5").json()["rows"]

    assert [each["label"] for each in rows] == ["BTE left", "BTE right", "EDA left", "EDA right"]
    clean = simulated("wake", duration_s=30, asleep=(), has_3ca=False).clean.channels[0].samples
    assert (rows[0]["onset_s"], rows[0]["step_s"]) == (25, 1 / 250)
    assert np.corrcoef(rows[0]["values"][:1000], clean[6250:7250])[0, 1] > 0.9


def test_the_overview_takes_as_many_queries_for_five_devices_as_for_one(lab, coordinator):
    def count_after(names):
        for name in names:
            Sender(paired(lab, name)[1], simulated()).send()
        follow()
        with CaptureQueriesContext(connection) as queries:
            assert coordinator.get("/api/v1/live/").json()["devices"][-1]["contact"]
        return len(queries)

    coordinator.get("/")  # the first request of a sign-in notes its time
    assert count_after("A") == count_after("BCDE")
