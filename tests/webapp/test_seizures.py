from dataclasses import replace
from datetime import timedelta

import pytest

from signal_engine import Recording, Role
from tests.monitoring import monitoring, monitoring_file, pros_file
from tests.recordings import START
from tests.webapp.calls import post
from tests.webapp.reviewing import changed, event, marks_of, part, send, start, submit, try_submit
from webapp.analysis.models import Label
from webapp.audit.models import AuditEntry
from webapp.imports.describing import recording_describe
from webapp.recordings.services import recording_set_aside
from webapp.review.agreement import sets_compare
from webapp.review.results import final_sets
from webapp.studies.access import access_to

TWO = ((40, 30, "ictl"), (110, 20, "absz"))


@pytest.fixture
def recording(lab, monitored, tmp_path):
    return lab.scored(monitoring_file(tmp_path / "a.edf", events=TWO), monitored)


def figures(lab, who="admin"):
    return lab.client(who).get(f"/api/v1/seizures/subjects/{lab.subject.pk}/").json()


def diary(lab, time, **fields):
    entry = {"subject": lab.subject.pk, "date": "2026-03-02", "time": time, "within_min": 1}
    return post(lab.client("coordinator"), "/api/v1/seizures/diary/", **entry | fields)


def test_results_are_automatic_until_a_review_decides_and_classifies(lab, monitored, recording):
    before = figures(lab)
    assert (before["scoring"], before["burden"]["count"]) == ("automatic", 2)
    assert before["seizures"][1]["pattern"] == "absz"
    assert "Automatic, not reviewed" in lab.client("monitor").get(monitored.get_absolute_url()).text

    response = lab.client("clinician").post(f"/recordings/{recording.pk}/triage/")
    review = recording.reviews.get()
    assert response.url == f"/assignments/{part(review, 'clinician').pk}/triage/"
    first, second = (x for x in marks_of(lab, review, "clinician") if x["confidence"] >= 0.5)
    final = submit(
        lab,
        review,
        "clinician",
        changed(first, verdict="accepted", label="focal seizure"),
        changed(second, verdict="accepted", label="chewing"),
        event(0, 30, "unscorable"),
        verdict="rejected",
    )

    after = figures(lab)
    assert (after["scoring"], [x["type"] for x in after["seizures"]]) == (
        "reviewed",
        ["focal seizure"],
    )
    assert after["burden"]["observed_s"] == before["burden"]["observed_s"] - 30
    table = lab.client("monitor").get(f"/annotations/{final.pk}/szcore.tsv").text
    assert [row.split("\t")[2] for row in table.splitlines()] == ["eventType", "sz_foc"]
    access = access_to(lab.users["admin"], recording)
    agreement = sets_compare(final, review.run.annotation_set, access)
    assert agreement.events["seizure"].found == 1
    assert not final_sets(lab.study).exists()  # it teaches no sleep scorer


def test_candidates_are_proposed_but_not_counted(lab, monitored, tmp_path):
    faint = monitoring_file(tmp_path / "a.edf", events=((40, 30, "ictl"), (110, 8, "ictl", 0.4)))
    recording = lab.scored(faint, monitored)
    fields = {"recording": recording.pk, "kind": "seizures", "parameters": {"threshold": 0.99}}
    post(lab.client("admin"), "/api/v1/runs/", **fields)
    lab.work()
    review = start(lab, recording, "correct", ["scorer"])

    assert figures(lab)["burden"]["count"] < 2 <= len(marks := marks_of(lab, review, "scorer"))
    assert {each["label"] for each in marks} == {"seizure"}


def test_diary_entries_are_matched_or_not_found_or_not_covered(lab, monitored, recording, tmp_path):
    later = START + timedelta(hours=1)
    lab.scored(monitoring_file(tmp_path / "b.edf", 180, (), start=later), monitored)
    made = [diary(lab, time).json() for time in ("09:00:30", "10:01:30", "15:00")]

    rows = figures(lab)["diary"]

    assert [each["outcome"] for each in rows] == ["matched", "not found", "not covered"]
    assert rows[0]["seizure"]["onset"].startswith("2026-03-02T09:00:")
    assert (
        "Diary, \\u00b11 min"
        in lab.client("scorer").get(f"/recordings/{recording.pk}/viewer/").text
    )
    assert "in the future" in diary(lab, "09:00", date="2199-01-01").text
    lab.client("coordinator").post(f"/diary/{made[0]['id']}/remove/", {"reason": "Wrong subject"})
    assert len(figures(lab)["diary"]) == 2
    assert AuditEntry.objects.filter(reason="Wrong subject", action="deleted").exists()


def test_the_same_time_from_two_files_counts_once_and_unsent_time_is_not_observed(
    lab, monitored, tmp_path
):
    compressed = lab.scored(pros_file(tmp_path / "a.pros"), monitored)
    alone = figures(lab)["burden"]
    raw = lab.scored(monitoring_file(tmp_path / "a.edf"), monitored)
    both = figures(lab)["burden"]

    assert (alone["count"], alone["observed_s"] + alone["screened_s"]) == (
        1,
        pytest.approx(150, abs=0.1),
    )
    assert alone["screened_s"] > 60
    assert (both["count"], both["observed_s"], both["screened_s"]) == (1, pytest.approx(150), 0)
    recording_describe(raw, start_date=None, start_time=None)
    assert figures(lab)["burden"]["count"] == 2
    assert "no start time" in lab.client("admin").get(f"/subjects/{lab.subject.pk}/seizures/").text
    for each in (raw, compressed):
        recording_set_aside(each, reason="Wrong subject")
    assert figures(lab)["burden"]["count"] is None


def test_a_blinded_scorer_gets_no_figure_candidate_or_trial(lab, monitored, recording):
    admin = lab.client("admin")
    trial = post(admin, "/api/v1/pros/trials/", recording=recording.pk).json()
    review = start(lab, recording, "independent", ["admin"], hides_machine=True)
    assignment, table = part(review, "admin"), recording.runs.get().annotation_set

    assert (figures(lab)["seizures"], figures(lab)["burden"]["count"]) == ([], None)
    assert len(figures(lab, "monitor")["seizures"]) == 2
    assert "confidence" not in admin.get(monitored.get_absolute_url()).text
    assert admin.get(f"/assignments/{assignment.pk}/triage/").url == assignment.get_absolute_url()
    assert admin.get(f"/annotations/{table.pk}/szcore.tsv").status_code == 404
    assert admin.get(f"/profile-trials/{trial['id']}/").status_code == 404
    assert post(admin, "/api/v1/pros/trials/", recording=recording.pk).status_code == 403


def test_sleep_and_seizure_work_stay_apart(lab, monitored, recording, edf):
    admin, sleep = lab.client("admin"), lab.scored(edf)
    trial = {"session": monitored.pk, "recording": recording.pk, "number": 1}

    assert (
        admin.get(f"/annotations/{sleep.runs.get().annotation_set.pk}/szcore.tsv").status_code
        == 404
    )
    assert admin.get(f"/sessions/{lab.session.pk}/seizures/").status_code == 404
    assert "not an MWT" in post(admin, "/api/v1/mwt/trials/", **trial).text
    assert (
        "Only a recording of a" in admin.post(f"/recordings/{sleep.pk}/triage/", follow=True).text
    )


def test_a_studys_own_seizure_label_still_works(lab, recording):
    Label(study=lab.study).store(name="Seizure", tolerance="seizure")
    review = start(lab, recording, "independent", ["scorer"], hides_machine=True)

    submit(lab, review, "scorer", event(40, 30, "Seizure"), event(110, 20, "seizure"))

    assert figures(lab)["burden"]["count"] == 2


def test_a_reviewed_recording_overrules_the_machine_on_a_copy(lab, monitored, tmp_path):
    lab.scored(pros_file(tmp_path / "a.pros"), monitored)
    raw = lab.scored(monitoring_file(tmp_path / "a.edf"), monitored)

    submit(lab, start(lab, raw, "correct", ["scorer"]), "scorer", verdict="rejected")

    assert figures(lab)["burden"]["count"] == 0


def test_dead_eeg_is_neither_screened_nor_exported_as_free_of_seizures(lab, monitored, tmp_path):
    eeg, chin = monitoring(30, ()).channels
    channels = (replace(eeg, samples=0 * eeg.samples), replace(chin, label="Chin", role=Role.EMG))
    recording = lab.scored(pros_file(tmp_path / "a.pros", Recording(channels, START)), monitored)
    url = f"/annotations/{recording.runs.get().annotation_set.pk}/szcore.tsv"

    assert figures(lab)["burden"]["count"] is None
    assert lab.client("admin").get(url).status_code == 404


def test_two_types_for_one_seizure_are_one_dispute_and_the_blinded_see_no_pattern(
    lab, monitored, tmp_path
):
    recording = lab.scored(pros_file(tmp_path / "a.pros"), monitored)
    people = {"scorers": ["scorer", "scorer2"], "adjudicator": "clinician"}
    review = start(lab, recording, "independent", **people, hides_machine=True)
    for url in (f"/recordings/{recording.pk}/viewer/", "/api/v1/pros/recoveries/"):
        assert ['"ictl"' in lab.client(x).get(url).text for x in ("scorer", "monitor")] == [
            False,
            True,
        ]
    for name, label in (("scorer", "seizure"), ("scorer2", "focal seizure")):
        submit(lab, review, name, event(60, 40, label))

    first, second = marks_of(lab, review, "clinician")
    send(lab, review, "clinician", *(changed(x, verdict="accepted") for x in (first, second)))

    assert first["dispute"] == second["dispute"]
    assert "overlap on the same channels" in try_submit(lab, review, "clinician").text
