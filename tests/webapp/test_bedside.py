"""The bedside log, and how its times reach the recordings."""

from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from tests.recordings import START, scoring_file, trial_file
from tests.webapp.calls import patch, post
from tests.webapp.mwt_steps import report_text, results, set_events
from webapp.audit.models import AuditEntry
from webapp.mwt.models import LoggedMark, LoggedTrial
from webapp.studies.models import Session

NINE = START.replace(tzinfo=UTC)


@pytest.fixture
def press(lab, coordinator, monkeypatch):
    """Presses a button of the bedside page, so many seconds after nine."""

    def at(after_s, number=1, **fields):
        monkeypatch.setattr(timezone, "now", lambda: NINE + timedelta(seconds=after_s))
        url = f"/mwt/sessions/{lab.session.pk}/bedside/log/"
        return coordinator.post(url, {"number": number, **fields}, follow=True)

    return at


def log(lab, client, number, out_s, on_s, ending="sleep", **fields):
    times = {"lights_out_at": out_s, "lights_on_at": on_s}
    fields |= {name: (NINE + timedelta(seconds=at_s)).isoformat() for name, at_s in times.items()}
    return post(
        client, "/api/v1/mwt/log/", session=lab.session.pk, number=number, ending=ending, **fields
    ).json()


def times(lab):
    trials = lab.session.mwt_trials.filter(is_set_aside=False)
    return list(trials.values_list("number", "recording", "lights_out_s", "lights_on_s"))


def set_day(lab, client, **fields):
    return patch(client, f"/api/v1/mwt/sessions/{lab.session.pk}/day/", **fields)


def test_a_trial_run_at_the_bedside_gives_its_file_its_times_marks_and_notes(
    lab, coordinator, press, edf
):
    press(5, has_preparation="yes", checked=list(LoggedTrial.CHECKLIST), karolinska=7)
    for step in LoggedMark.Step.values:
        press(10, step=step)
    press(30, lights_out="yes")
    press(40, lights_out="yes", has_preparation="yes")  # from a second tablet, or a double tap
    press(100, note="<b>Door slammed")
    assert "Trial 1 is still running" in press(110, number=2, lights_out="yes").text
    assert "not up for another 36 min 33 s" in press(237, ending="time").text
    page = press(240, ending="sleep")
    press(250, ending="stopped")
    assert "Lights-out at 11:00:30" in page.text

    recording = lab.scored(edf)

    assert times(lab) == [(1, recording.pk, 30, 240)]
    session = results(lab, coordinator)
    assert (session["mean_sleep_latency_s"], session["cautions"], session["deviations"]) == (
        120,
        [],
        [],
    )
    pdf = report_text(lab, coordinator)
    assert (
        "09:00:30 bedside log Fell asleep 3.5 min to 09:04:00 2.0 min 2.0 min 1.5 min 100 % 7"
        in pdf
    )
    assert "Trial 1, 09:01:40: <b>Door slammed" in pdf
    landmarks = coordinator.get(f"/recordings/{recording.pk}/viewer/").context["setup"]["landmarks"]
    assert {"timeS": 100, "label": "<b>Door slammed"} in landmarks


def test_one_file_for_the_day_becomes_all_its_trials_whichever_comes_first(lab, coordinator, edf):
    log(lab, coordinator, 1, 10, 70)
    log(lab, coordinator, 2, 80, 140)
    recording = lab.confirmed(edf)
    log(lab, coordinator, 3, 150, 300)
    assert [each[2:] for each in times(lab)] == [(10, 70), (80, 140), (150, 240)]
    assert {each[1] for each in times(lab)} == {recording.pk}


def test_files_uploaded_out_of_order_get_the_logs_numbers(lab, coordinator, edf, tmp_path):
    later = lab.confirmed(
        trial_file(tmp_path / "b.edf", duration_s=60, start=START.replace(hour=11))
    )
    earlier = lab.confirmed(edf)
    log(lab, coordinator, 1, 10, 70)
    log(lab, coordinator, 2, 7205, 7250)
    assert times(lab) == [(1, earlier.pk, 10, 70), (2, later.pk, 5, 50)]


def test_time_zone_device_clock_and_an_unset_date_are_allowed_for(lab, coordinator, tmp_path):
    lab.study.store(time_zone="Europe/Zurich")
    log(lab, coordinator, 1, 30, 90)
    recording = lab.confirmed(trial_file(tmp_path / "a.edf", start=datetime(1985, 1, 1, 10, 10)))
    assert "in no confirmed recording" in str(results(lab, coordinator)["cautions"])

    set_day(lab, coordinator, device_ahead_s=620)
    assert times(lab) == [(1, recording.pk, 50, 110)]
    assert "10:00:30 bedside log" in report_text(lab, coordinator)
    post(coordinator, f"/api/v1/recordings/{recording.pk}/confirm/", start_time="10:10:20")
    assert times(lab) == [(1, recording.pk, 30, 90)]
    assert not lab.session.mwt_trials.get().needs_recheck


def test_a_file_that_notes_another_lights_out_casts_doubt_on_the_clock(lab, coordinator, edf):
    log(lab, coordinator, 1, 30, 240)
    recording = lab.scored(edf)
    lab.upload(
        scoring_file(edf.with_name("s.edf"), (75, 0, "Lights off")), recording=str(recording.pk)
    )
    assert "45 s from the bedside log's" in report_text(lab, coordinator).replace("’", "'")


def test_times_entered_by_hand_and_removed_trials_are_left_alone(lab, coordinator, edf):
    first = log(lab, coordinator, 1, 10, 70)
    log(lab, coordinator, 2, 80, 140)
    recording = lab.confirmed(edf)
    one, two = lab.session.mwt_trials.all()
    patch(coordinator, f"/api/v1/mwt/trials/{one.pk}/", lights_out_s=15)
    coordinator.delete(f"/api/v1/mwt/trials/{two.pk}/")

    patch(coordinator, f"/api/v1/mwt/log/{first['id']}/", lights_out_at=NINE.isoformat())

    set_day(lab, coordinator, device_ahead_s=2)

    assert times(lab) == [(1, recording.pk, 15, 70)]
    cautions = str(results(lab, coordinator)["cautions"])
    assert "is not the bedside log's" in cautions
    assert "Trial 2: Logged at the bedside, but removed" in cautions


def test_a_corrected_log_moves_its_trial_and_a_false_start_is_run_again(
    lab, coordinator, press, edf
):
    logged = log(lab, coordinator, 1, 30, 60, "stopped")
    recording = lab.confirmed(edf)
    fields = {"lights_out_at": "09:00:20", "lights_on_at": "09:01:00", "ending": "stopped"}
    coordinator.post(
        f"/mwt/sessions/{lab.session.pk}/log/1/",
        fields | {"date": "2026-03-02", "reason": "Pressed late"},
    )
    assert times(lab) == [(1, recording.pk, 20, 60)]
    assert AuditEntry.objects.filter(reason="Pressed late", object_type="mwt.loggedtrial").exists()

    coordinator.post(f"/mwt/log/{logged['id']}/void/", {"reason": "Fire alarm"})
    assert times(lab) == []
    assert "Fire alarm" in press(100, lights_out="yes").text
    assert times(lab) == [(1, recording.pk, 100, None)]


def test_a_paper_log_passes_midnight_and_impossible_times_are_refused(lab, coordinator):
    def enter(out, on, ending="time", date="2026-03-02"):
        fields = {
            "lights_out_at": out,
            "lights_on_at": on,
            "ending": ending,
            "date": date,
            "reason": "Paper",
        }
        return coordinator.post(f"/mwt/sessions/{lab.session.pk}/log/1/", fields).text

    assert "must follow lights-out" in enter("09:40", "09:00")
    assert "over 4 h" in enter("09:00", "14:00")
    assert "both lights-on and why" in enter("09:00", "09:40", "")
    assert "in the future" in enter("09:00", "09:40", date="2199-01-01")
    enter("23:50", "00:30")
    assert lab.session.mwt_log.get().length_s == 2400


def test_deviations_are_flagged_on_the_pages_and_in_the_report(lab, coordinator, edf):
    set_day(lab, coordinator, woke_at="08:30")
    log(lab, coordinator, 1, 0, 240, checked=list(LoggedTrial.CHECKLIST)[1:])
    log(lab, coordinator, 2, 7500, 8100, "stopped", checked=list(LoggedTrial.CHECKLIST))
    log(lab, coordinator, 3, 18_300, 21_000, "time", checked=list(LoggedTrial.CHECKLIST))
    set_events(lab.scored(edf), (150, 40, "sleep"))

    found = results(lab, coordinator)["deviations"]

    assert found == [
        "Trial 1: Began 30 min after waking, not 1.5 to 3 h.",
        "Trial 1: Not ticked on the checklist: recording.",
        "Trials 1, 2, 3: No bio-calibration was marked.",
        "Trial 1: Ended for sleep, but the scoring does not meet the rule for ending a trial.",
        "Trial 2: Ended after 10 min, before its 40 min were up.",
        "Trial 3: Began 3 h after the trial before, not 2 h.",
        "Trial 3: Ran for 45 min; only the first 40 min count.",
    ]
    pages = (
        coordinator.get(f"/mwt/sessions/{lab.session.pk}/{path}").text for path in ("", "bedside/")
    )
    for text in (*pages, report_text(lab, coordinator)):
        assert all(each in text for each in found)


def test_epworth_items_are_checked_and_added_up(lab, coordinator):
    def enter(items, total=""):
        fields = {"epworth_items": items, "epworth_total": total, "device_ahead_s": 0}
        return coordinator.post(f"/mwt/sessions/{lab.session.pk}/day/", fields, follow=True).text

    assert "all 8 items" in enter("1 2 3")
    assert "all 8 items" in enter("1 2 3 4 0 0 0 0")
    assert "add up to 13" in enter("21032122", 12)
    assert "24" in enter("", 25)
    assert "13 of 24 (moderate)" in enter("2, 1, 0, 3, 2, 1, 2, 2")
    assert "12 of 24 (mild)" in enter("1, 1, 0, 3, 2, 1, 2, 2")
    assert "Epworth score 12 of 24" in report_text(lab, coordinator)


def test_a_clock_offset_moves_all_trials_at_once_and_a_mistyped_one_loses_nothing(
    lab, coordinator, edf
):
    for number in (1, 2, 3):
        log(lab, coordinator, number, 60 * number - 50, 60 * number)
    lab.confirmed(edf)
    lab.session.mwt_trials.first().store(notes="Kept")

    set_day(lab, coordinator, device_ahead_s=-900)
    assert times(lab) == []
    set_day(lab, coordinator, device_ahead_s=0)
    set_day(lab, coordinator, device_ahead_s=60)

    assert [each[2] for each in times(lab)] == [70, 130, 190]
    assert lab.session.mwt_trials.first().notes == "Kept"


def test_a_moved_file_takes_the_times_of_the_log_that_it_comes_to(lab, coordinator, edf):
    other = Session(subject=lab.subject).store(date="2026-03-02")
    LoggedTrial(session=other).store(number=1, lights_out_at=NINE + timedelta(seconds=5))
    log(lab, coordinator, 1, 100, 200)
    recording = lab.confirmed(edf, other)

    post(
        coordinator, f"/api/v1/recordings/{recording.pk}/move/", session=lab.session.pk, reason="R"
    )

    assert times(lab) == [(1, recording.pk, 100, 200)]
    assert not other.mwt_trials.exists()


def test_the_file_of_a_false_start_and_a_truncated_copy_do_not_count(
    lab, coordinator, edf, tmp_path
):
    def confirmed(name, **options):
        return lab.confirmed(trial_file(tmp_path / name, asleep=(), **options))

    log(lab, coordinator, 1, -590, -570, "stopped", void_reason="Fire alarm")
    log(lab, coordinator, 1, 20, 200)
    confirmed("false.edf", duration_s=40, start=START - timedelta(minutes=10))
    short, whole = confirmed("short.edf", duration_s=50), lab.confirmed(edf)
    assert times(lab) == [(1, whole.pk, 20, 200)]

    post(coordinator, f"/api/v1/recordings/{whole.pk}/set-aside/", reason="R")
    assert times(lab) == [(1, short.pk, 20, 50)]
