from datetime import datetime

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from tests.recordings import noise_file, scoring_file, trial_file
from tests.webapp.calls import patch, post
from tests.webapp.mwt_steps import report_text, results, set_events
from webapp.audit.models import AuditEntry
from webapp.studies.models import Session


def edit(client, trial, **fields):
    response = client.post(reverse("mwt:trial_edit", args=[trial.pk]), {"number": 1, **fields})
    trial.refresh_from_db()
    return response


def test_page_api_and_pdf_give_the_same_figures(lab, coordinator, edf):
    recording = lab.scored(edf)
    events = [
        (5, 4, "microsleep"),
        (66, 5, "microsleep"),
        (100, 9, "unscorable"),
        (152, 60, "sleep"),
    ]
    set_events(recording, *events, (220, 7, "microsleep"))
    edit(coordinator, recording.mwt_trials.get(), basis="clock", lights_out_s="09:00:30")

    api = results(lab, coordinator)["trials"][0]["result"]
    page = coordinator.get(lab.session.get_absolute_url())
    pdf = report_text(lab, coordinator)

    assert (api["sleep_latency_s"], api["first_microsleep_latency_s"]) == (120, 36)
    assert (api["microsleep_count"], api["microsleeps_before_sleep"]) == (2, 1)
    assert api["microsleeps_per_min"] == pytest.approx(60 / 111)
    for row in (
        "1 09:00:30 device clock Fell asleep 3.5 min to 09:04:00 2.0 min – 1.2 min 96 %",
        "1 0.6 min 2 6 s 7 s 1 0.54 5 %",
    ):
        assert row in " ".join(strip_tags(page.text).split())
        assert row in pdf
    for words in (
        "Mean sleep latency 2.0 min",
        "not reviewed · Draft · Not signed",
        "validated on a related task",
    ):
        assert words in pdf
    assert pdf.count("not a medical device") == 1
    assert recording.sha256 in pdf
    assert "Page 3 of 3" in pdf
    assert AuditEntry.objects.latest("pk").action == "downloaded"


def test_mean_of_four_trials_is_set_against_the_limit(lab, coordinator, tmp_path):
    for number, onset_s in enumerate([30, 60, 90, 180]):
        set_events(
            lab.scored(trial_file(tmp_path / f"{number}.edf", seed=number)), (onset_s, 40, "sleep")
        )
        assert ("is below 8 min" in report_text(lab, coordinator)) == (number == 3)

    session = results(lab, coordinator)
    assert [each["trial"]["number"] for each in session["trials"]] == [1, 2, 3, 4]
    assert (session["mean_sleep_latency_s"], session["trials_in_mean"]) == (90, 4)


def test_short_trial_without_sleep_gives_no_latency_and_says_why(lab, coordinator, edf):
    set_events(lab.scored(edf))
    assert results(lab, coordinator)["mean_sleep_latency_s"] is None
    assert "ended after 4 min without sleep" in report_text(lab, coordinator)


def test_noise_gives_no_figures(lab, coordinator, tmp_path):
    lab.scored(noise_file(tmp_path / "noise.edf"))
    session = results(lab, coordinator)
    assert session["trials"][0]["result"]["outcome"] == "unscorable"
    assert (session["mean_sleep_latency_s"], session["microsleep_count"]) == (None, None)


def test_missing_lights_out_is_flagged_until_it_is_entered(lab, coordinator, edf):
    trial = lab.scored(edf).mwt_trials.get()
    assert "Lights-out was not entered" in report_text(lab, coordinator)
    assert "Lights-out to enter or check" in coordinator.get("/").text

    edit(coordinator, trial, basis="elapsed", lights_out_s="0:00")
    assert results(lab, coordinator)["cautions"] == []
    assert "Lights-out to enter or check" not in coordinator.get("/").text


def test_noted_lights_out_is_offered_but_counts_only_once_saved(lab, coordinator, edf):
    recording = lab.scored(edf)
    lab.upload(
        scoring_file(edf.with_name("s.edf"), (30.5, 0, "Lights Off")), recording=str(recording.pk)
    )
    trial = recording.mwt_trials.get()

    offered = coordinator.get(reverse("mwt:trial_edit", args=[trial.pk])).context["form"].initial
    assert (offered["lights_out_s"], recording.mwt_trials.get().lights_out_s) == ("09:00:30", None)
    edit(coordinator, trial, **offered)
    assert trial.lights_out_s == 30.5


def test_clock_times_pass_midnight(lab, coordinator, tmp_path):
    late = trial_file(tmp_path / "late.edf", start=datetime(2026, 3, 2, 23, 59))
    trial = lab.confirmed(late).mwt_trials.get()
    edit(coordinator, trial, basis="clock", lights_out_s="23:59:30", lights_on_s="00:02")
    assert (trial.lights_out_s, trial.lights_on_s) == (30, 180)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"basis": "clock", "lights_out_s": "08:59"}, "runs from 09:00:00 to 09:04:00"),
        ({"basis": "clock", "lights_out_s": "25:00"}, "is not a time"),
        ({"basis": "elapsed", "lights_out_s": "soon"}, "is not a time"),
        ({"basis": "elapsed", "lights_out_s": "4:00"}, "inside the recording, which lasts 4 min"),
        (
            {"basis": "elapsed", "lights_out_s": "2:00", "lights_on_s": "1:00"},
            "must follow lights-out",
        ),
    ],
)
def test_impossible_times_are_refused_with_the_cause(lab, coordinator, edf, fields, cause):
    trial = lab.confirmed(edf).mwt_trials.get()
    assert cause in edit(coordinator, trial, **fields).text
    assert trial.lights_out_s is None


def test_one_file_holds_two_trials_unless_they_overlap(lab, coordinator, edf):
    recording = lab.scored(edf)
    set_events(recording, (30, 40, "sleep"), (180, 40, "sleep"))
    second = {
        "session": lab.session.pk,
        "recording": recording.pk,
        "number": 2,
        "lights_out_s": 120,
    }
    assert "overlaps trial 1" in post(coordinator, "/api/v1/mwt/trials/", **second).text

    patch(coordinator, f"/api/v1/mwt/trials/{recording.mwt_trials.get().pk}/", lights_on_s=100)
    post(coordinator, "/api/v1/mwt/trials/", **second)

    trials = results(lab, coordinator)["trials"]
    assert [each["result"]["sleep_latency_s"] for each in trials] == [30, 60]


def test_trial_cannot_take_another_session_s_recording(lab, coordinator, edf):
    other = Session(subject=lab.subject).store(date="2026-03-09")
    fields = {"session": other.pk, "recording": lab.confirmed(edf).pk, "number": 1}
    assert "of this session" in post(coordinator, "/api/v1/mwt/trials/", **fields).text


def test_users_text_stays_text_in_page_and_pdf(lab, coordinator, edf):
    text = '<script>alert(1)</script> #panic("x") *b* $y$ ] \\ "'
    lab.scored(edf).mwt_trials.get().store(notes=text)
    lab.session.store(notes=text, visit=text)
    lab.study.store(title=text)

    assert report_text(lab, coordinator).count(text) == 5
    trail = reverse("studies:trail", args=[lab.study.pk])
    for url in ("/", lab.session.get_absolute_url(), trail):
        page = lab.client("admin").get(url).text
        assert "&lt;script&gt;alert" in page
        assert "<script>alert" not in page


def test_simulated_study_says_so_on_page_and_pdf(lab, coordinator):
    assert "Simulated" not in report_text(lab, coordinator)
    lab.study.store(is_simulated=True)
    assert "Simulated study." in report_text(lab, coordinator)
    assert "Simulated study." in coordinator.get(lab.session.get_absolute_url()).text


def test_lights_on_after_the_recorder_stopped_is_its_end(lab, coordinator, edf):
    trial = lab.confirmed(edf).mwt_trials.get()
    edit(coordinator, trial, basis="clock", lights_out_s="09:01", lights_on_s="09:06")
    assert trial.lights_on_s == 240


def test_stale_form_saves_nothing_until_it_is_sent_again(lab, coordinator, edf):
    trial = lab.confirmed(edf).mwt_trials.get()
    opened = coordinator.get(reverse("mwt:trial_edit", args=[trial.pk])).context["version"]
    edit(coordinator, trial, basis="elapsed", lights_out_s="1:00", version=opened)

    stale = edit(coordinator, trial, basis="elapsed", notes="Other tab", version=opened)
    assert "changed after you opened" in stale.text
    assert (trial.lights_out_s, trial.notes) == (60, "")
    edit(coordinator, trial, basis="elapsed", notes="Other tab", version=stale.context["version"])
    assert trial.notes == "Other tab"


def test_set_aside_trial_frees_its_number_and_comes_back_whole(lab, coordinator, edf, tmp_path):
    recording = lab.scored(edf)
    trial = recording.mwt_trials.get().store(lights_out_s=30, lights_on_s=200, notes="Kept")
    post(coordinator, f"/api/v1/recordings/{recording.pk}/set-aside/", reason="Wrong")
    assert lab.confirmed(trial_file(tmp_path / "b.edf", seed=1)).mwt_trials.get().number == 1

    post(coordinator, f"/api/v1/recordings/{recording.pk}/confirm/")

    trial.refresh_from_db()
    assert (trial.number, trial.lights_out_s, trial.lights_on_s, trial.notes) == (
        2,
        30,
        200,
        "Kept",
    )
    assert "Trials 1 and 2 overlap in clock time" in " ".join(results(lab, coordinator)["cautions"])


def test_removed_trial_stays_removed_when_the_recording_is_corrected(lab, coordinator, edf):
    recording = lab.scored(edf)
    coordinator.delete(f"/api/v1/mwt/trials/{recording.mwt_trials.get().pk}/")
    post(coordinator, f"/api/v1/recordings/{recording.pk}/confirm/", units=["mV"] * 3)
    assert results(lab, coordinator)["trials"] == []


@pytest.mark.parametrize("correction", [{"rate_hz": 250}, {"start_time": "09:00:20"}])
def test_times_are_flagged_after_a_correction_until_saved_again(lab, coordinator, edf, correction):
    trial = lab.scored(edf).mwt_trials.get().store(lights_out_s=30)
    post(coordinator, f"/api/v1/recordings/{trial.recording_id}/confirm/", **correction)

    assert "after its times were entered" in report_text(lab, coordinator)
    assert "Lights-out to enter or check" in coordinator.get("/").text
    patch(coordinator, f"/api/v1/mwt/trials/{trial.pk}/", lights_out_s=24)
    assert "after its times were entered" not in report_text(lab, coordinator)


def test_no_mean_to_sustained_sleep_from_the_trials_that_happen_to_have_one(
    lab, coordinator, tmp_path
):
    set_events(lab.scored(trial_file(tmp_path / "a.edf", seed=1)), (120, 100, "sleep"))
    assert results(lab, coordinator)["mean_sustained_sleep_latency_s"] == 120
    set_events(lab.scored(trial_file(tmp_path / "b.edf", seed=2)), (30, 30, "sleep"))
    assert results(lab, coordinator)["mean_sustained_sleep_latency_s"] is None
