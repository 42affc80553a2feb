"""Cuff readings, the schedule, alerts, and what a dialysis or a day comes to."""

import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from tests.webapp.calls import patch, post
from tests.webapp.pressure_steps import at, cuff, open_alerts, results, visit
from webapp.audit.models import AuditEntry
from webapp.blood_pressure import services
from webapp.blood_pressure.alerts import alerts_acknowledge
from webapp.blood_pressure.importing import import_preview, import_save
from webapp.blood_pressure.models import CuffReading
from webapp.blood_pressure.results import SessionResult


def url(name, row):
    return reverse(f"pressure:{name}", args=[row.pk])


def test_an_implausible_reading_is_questioned_and_only_those_values_can_be_confirmed(
    lab, coordinator
):
    bedside = url("bedside", visit(lab, "pressure"))

    def send(systolic, diastolic, **fields):
        return coordinator.post(
            bedside, {"systolic_mmhg": systolic, "diastolic_mmhg": diastolic, **fields}
        )

    assert "may be swapped" in send(80, 120).text
    questioned = send(250, 130).text
    box = re.search(r'name="is_confirmed" value="([^"]+)"', questioned)[1]
    assert "A systolic of 250 is unusually high" in questioned
    assert (send(260, 130, is_confirmed=box).status_code, CuffReading.objects.count()) == (200, 0)
    assert send(250, 130, is_confirmed=box).status_code == 302
    assert open_alerts() == ["Cuff 250/130 mmHg: high systolic, high diastolic."]


def test_a_typed_time_is_in_the_studys_zone_and_a_correction_needs_a_reason(lab, coordinator):
    lab.study.store(time_zone="Europe/Zurich")
    session, values = (
        visit(lab, "pressure"),
        {"systolic_mmhg": 190, "diastolic_mmhg": 95, "taken_at": "2026-03-02T10:00"},
    )
    coordinator.post(url("bedside", session), values)
    row = CuffReading.objects.get()

    assert (row.taken_at, len(open_alerts())) == (at(0), 1)
    assert (
        "future"
        in coordinator.post(url("bedside", session), values | {"taken_at": "2150-01-01T10:00"}).text
    )
    assert (
        patch(
            coordinator, f"/api/v1/pressure/cuff-readings/{row.pk}/", systolic_mmhg=139
        ).status_code
        == 400
    )
    coordinator.post(
        url("cuff_edit", row),
        values | {"systolic_mmhg": 139, "diastolic_mmhg": 85, "reason": "Typo"},
    )
    assert AuditEntry.objects.filter(
        reason="Typo", object_type="blood_pressure.cuffreading"
    ).exists()
    assert (open_alerts(), results(coordinator, session)["series"][0]["category"]) == (
        [],
        "elevated",
    )
    services.rules_save(lab.study, guideline="aha_2017", systolic_from=135)
    assert results(coordinator, session)["series"][0]["category"] == "stage 1 hypertension"
    assert open_alerts() == ["Cuff 139/85 mmHg: high systolic."]


def test_the_schedule_shows_what_is_missed_due_and_to_be_repeated(lab, coordinator, monkeypatch):
    session = visit(lab, "dialysis")
    for minutes in (0, 17):
        cuff(session, minutes, 140, 80)
    cuff(session, 45, 140, 80, excluded_reason="Moved")

    def standings(minutes):
        monkeypatch.setattr(timezone, "now", lambda: at(minutes))
        slots = SessionResult.of(session).slots
        assert (len(slots), slots[-1].due_at) == (17, at(240))
        return " ".join(each.standing for each in slots[:5])

    assert standings(46) == "done done missed repeat later"
    assert standings(60) == "done done missed failed due"
    assert "Due since 10:00" in coordinator.get(url("bedside", session)).text


def test_a_day_has_24_hours_when_the_clocks_change(lab):
    lab.study.store(time_zone="Europe/Zurich")
    session = visit(lab, "ambulatory")
    services.plan_save(session, started_at=at(26 * 1440))

    slots = SessionResult.of(session).slots

    assert slots[-1].due_at == at(27 * 1440)
    assert len(slots) == 1 + 17 * 3 + 7 * 2


def test_hypotension_follows_symptoms_and_an_alert_stays_until_acknowledged(lab, coordinator):
    session = visit(lab, "dialysis")
    services.rules_save(lab.study, hypotension="kdoqi")
    cuff(session, 0, 150, 90)
    cuff(session, 60, 115, 70)
    assert open_alerts() == []

    coordinator.post(
        url("bedside", session),
        {"symptom": "yes", "kinds": "cramps", "noted_at": "2026-03-02T10:05", "notes": "<b>x"},
    )

    assert results(coordinator, session)["series"][0]["hypotension"] == {
        "kdoqi": True,
        "ebpg": False,
        "nadir": False,
    }
    assert "Cuff 115/70 mmHg: intradialytic hypotension." in coordinator.get("/").text
    assert "&lt;b&gt;x" in coordinator.get(session.get_absolute_url()).text
    assert "1 of 1 dialysis treatment" in coordinator.get(url("subject", lab.subject)).text
    seen = session.pressure_alerts.get().pk
    cuff(session, 120, 85, 50)
    coordinator.post(url("acknowledge", session), {"alerts": seen, "action": "Saline"})
    assert open_alerts() == ["Cuff 85/50 mmHg: low systolic."]


def test_a_reading_entered_later_does_not_move_the_start(lab, monkeypatch):
    session = visit(lab, "dialysis")
    services.rules_save(lab.study, hypotension="nadir")
    monkeypatch.setattr(timezone, "now", lambda: at(1))
    cuff(session, 0, 170, 90)
    monkeypatch.undo()
    cuff(session, 60, 95, 60)

    cuff(session, -180, 130, 80)

    assert open_alerts() == ["Cuff 95/60 mmHg: intradialytic hypotension."]


def test_a_questioned_reading_leaves_hypotension_open(lab, coordinator):
    session = visit(lab, "dialysis")
    services.rules_save(lab.study, hypotension="nadir")
    rows = ["2026-03-02,9:00,140,80", "2026-03-02,9:15,130,80", "2026-03-02,9:30,65,40"]
    import_save(session, table(rows), {}, user=lab.users["admin"], file_name="a.csv")

    assert results(coordinator, session)["series"][0]["hypotension"]["nadir"] is None
    assert "Possibly" in coordinator.get(session.get_absolute_url()).text
    assert "intradialytic" in open_alerts()[0]


def test_an_acknowledged_alert_returns_only_with_a_new_cause(lab):
    session = visit(lab, "pressure")
    cuff(session, 0, 190, 125, pulse_bpm=100)
    alerts_acknowledge(session.pressure_alerts.all(), user=lab.users["admin"], action="Seen")

    services.rules_save(lab.study, diastolic_from=130)
    assert open_alerts() == []
    services.rules_save(lab.study, pulse_from=100)
    assert len(open_alerts()) == 1


def test_alerts_catch_up_when_a_session_is_no_longer_cancelled(lab):
    session = visit(lab, "pressure")
    cuff(session, 0, 150, 80)
    session.store(is_cancelled=True)
    services.rules_save(lab.study, systolic_from=140)

    session.store(is_cancelled=False)

    assert open_alerts() == ["Cuff 150/80 mmHg: high systolic."]


def test_the_api_reads_a_time_without_an_offset_in_the_studys_zone(lab, coordinator):
    lab.study.store(time_zone="Europe/Zurich")
    session, values = visit(lab, "pressure"), {"systolic_mmhg": 85, "diastolic_mmhg": 50}

    for time in ("2026-03-02T10:00", "2026-03-02T09:00Z"):
        post(
            coordinator,
            "/api/v1/pressure/cuff-readings/",
            session=session.pk,
            taken_at=time,
            **values,
        )

    assert [each.taken_at for each in CuffReading.objects.all()] == [at(0), at(0)]
    assert results(coordinator, session)["series"][0]["category"] == "low"


def test_an_export_imports_again_without_what_did_not_count(lab, coordinator):
    session = visit(lab, "validation")
    cuff(session, 0, 120, 80)
    cuff(session, 1, 130, 80, is_under_test=True)
    cuff(session, 2, 140, 80, excluded_reason="Talking")
    exported = coordinator.get(url("readings_csv", session)).content

    (only,) = import_preview(visit(lab, "validation"), exported, {}).readings

    assert (only.taken_at, only.systolic_mmhg) == (at(0), 120)


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_comes_twice_is_told_by_order(lab, order):
    lab.study.store(time_zone="Europe/Zurich")
    clocks = ["1:40", "2:10", "2:40", "2:10", "2:40", "3:10"]
    rows = [f"2025-10-26,{clock},{120 + at},80" for at, clock in enumerate(clocks)]

    readings = import_preview(visit(lab, "ambulatory"), table(rows[::order]), {}).readings

    assert [each.systolic_mmhg for each in readings] == list(range(120, 126))


def table(rows):
    return "\n".join(["date,time,sys,dia", *rows]).encode()


def carried(page):
    return {
        name: html.unescape(x)
        for name, x in re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', page)
    }


def test_a_day_is_imported_after_a_question_and_a_preview(lab, coordinator):
    session = visit(lab, "ambulatory")
    hours = [(hour, minute) for hour in range(24) for minute in (0, 20, 40)]
    rows = [f"02/03/2026,{h}:{m:02},{140 if 7 <= h < 23 else 119},70" for h, m in hours]
    content = table([*rows, "02/03/2026,12:10,260,70"])

    def send(**fields):
        return coordinator.post(url("import", session), fields)

    asked = send(file=SimpleUploadedFile("Jane Doe.csv", content)).text
    preview = send(**carried(asked), **{"answer-date_order": "day_first"}).text
    assert (
        "day or the month" in asked,
        "1 implausible" in preview,
        CuffReading.objects.count(),
    ) == (True, True, 0)
    send(**carried(preview), confirm="yes")

    day = results(coordinator, session)["series"][0]["day"]
    assert (
        day["awake"]["systolic"]["mean"],
        day["asleep"]["count"],
        day["dipping"],
        day["shortfalls"],
    ) == (140, 24, "dipper", [])
    assert open_alerts() == ["Cuff 260/70 mmHg: high systolic."]
    assert "all of these readings already" in send(**carried(preview), confirm="yes").text
    source = session.cuff_imports.get()
    assert coordinator.get(url("import_original", source)).getvalue() == content
    assert not AuditEntry.objects.filter(changes_json__contains="Doe").exists()
    coordinator.post(url("import_withdraw", source), {"reason": "=Wrong person"})
    assert (results(coordinator, session)["series"], open_alerts()) == ([], [])
    assert coordinator.get(url("readings_csv", session)).text.count("'=Wrong person") == 73


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("2026-03-02,9:20,x,80", "Line 3: “x”"),
        ("2150-03-02,9:20,120,80", "Line 3: That time is in the future"),
    ],
)
def test_one_bad_row_imports_nothing(lab, coordinator, last, cause):
    file = SimpleUploadedFile("a.csv", table(["2026-03-02,9:00,120,80", last]))

    response = coordinator.post(
        f"/api/v1/pressure/sessions/{visit(lab, 'pressure').pk}/table/", {"file": file}
    )

    assert (cause in response.json()["non_field_errors"][0], CuffReading.objects.count()) == (
        True,
        0,
    )


def test_readings_belong_to_a_blood_pressure_session(lab, coordinator):
    response = post(
        coordinator,
        "/api/v1/pressure/cuff-readings/",
        session=lab.session.pk,
        systolic_mmhg=120,
        diastolic_mmhg=80,
    )

    assert (response.status_code, coordinator.get(url("bedside", lab.session)).status_code) == (
        400,
        404,
    )
