"""A review from its assignment to the session's figures."""

import pytest

from device_bridge.simulators.mwt import TrialScript, write_trial
from signal_engine import Span
from tests.pdf import pdf_text
from tests.recordings import START, trial_file
from tests.webapp.calls import post
from tests.webapp.reviewing import (
    act,
    changed,
    contents,
    event,
    marks_of,
    part,
    send,
    stage,
    start,
    submit,
    try_submit,
)
from webapp.analysis.models import AnnotationSet
from webapp.audit.models import AuditEntry
from webapp.audit.trail import first_broken_entry
from webapp.imports.describing import recording_describe
from webapp.review.models import Review
from webapp.studies.models import Session


@pytest.fixture
def recording(lab, edf):
    return lab.scored(edf)


@pytest.fixture
def blinded(lab, recording):
    people = {"scorers": ["scorer", "scorer2"], "adjudicator": "clinician"}
    return start(lab, recording, "independent", **people, hides_machine=True)


def figures(lab, username="coordinator"):
    return lab.client(username).get(f"/api/v1/mwt/sessions/{lab.session.pk}/").json()


def queue(lab, username):
    return lab.client(username).get("/queue/").context["listing"].page.object_list


def test_correcting_the_machine_changes_the_figures_and_the_report(lab, recording, coordinator):
    assert (figures(lab)["scoring"], figures(lab)["mean_sleep_latency_s"]) == ("automatic", 150)
    review = start(lab, recording, "correct", ["scorer"])
    (proposal,) = marks_of(lab, review, "scorer")
    assert (proposal["label"], proposal["verdict"]) == ("sleep", "proposed")
    assert "1 proposal is undecided" in str(try_submit(lab, review, "scorer").json())

    final = submit(
        lab, review, "scorer", changed(proposal, onset_s=180, duration_s=60), event(40, 4)
    )

    assert (review.status, final.is_final) == ("final", True)
    assert contents(final) == [(40, 4, "microsleep"), (180, 60, "sleep")]
    result = figures(lab)
    assert (result["scoring"], result["mean_sleep_latency_s"]) == ("reviewed", 180)
    assert (result["microsleep_count"], result["trials"][0]["final_set"]) == (1, final.pk)
    pdf = pdf_text(coordinator.get(f"/mwt/sessions/{lab.session.pk}/report.pdf").content)
    for words in (
        "Reviewed · Draft · Not signed",
        "corrected by scorer",
        "Mean sleep latency 3.0 min",
    ):
        assert words in pdf
    assert "not reviewed" not in pdf
    assert not queue(lab, "scorer")
    assert first_broken_entry() is None


def test_a_session_says_how_many_of_its_trials_are_reviewed(lab, recording, coordinator, tmp_path):
    lab.scored(trial_file(tmp_path / "second.edf", duration_s=40, asleep=()))
    submit(lab, start(lab, recording, "correct", ["scorer"]), "scorer")
    assert figures(lab)["scoring"] == "partly_reviewed"
    assert "Reviewed in 1 of 2 trials" in coordinator.get(lab.session.get_absolute_url()).text


def test_verifier_waits_then_rules_on_each_of_the_scorers_events(lab, recording):
    review = start(lab, recording, "verify", ["scorer"], "scorer2", hides_machine=True)
    assert "every scorer" in send(lab, review, "scorer2", event(1, 2))["refusals"][0]["reason"]

    submit(lab, review, "scorer", event(40, 4, comment="Eyes?"), event(60, 5), stage(5, "N1"))

    assert figures(lab)["scoring"] == "automatic"
    doubted, _, staged = marks = marks_of(lab, review, "scorer2")
    assert [each["verdict"] for each in marks] == ["proposed", "proposed", "accepted"]
    assert (doubted["comment"], staged["key"]) == ("Eyes?", "epoch-5")
    final = submit(lab, review, "scorer2", changed(doubted, verdict="rejected"))
    assert contents(final) == [(60, 5, "microsleep"), (120, 30, "N1")]
    assert figures(lab)["mean_sleep_latency_s"] == 120


def test_adjudicator_gets_agreements_settled_and_disagreements_to_settle(lab, blinded):
    assert marks_of(lab, blinded, "scorer") == []
    submit(lab, blinded, "scorer", event(10, 4), event(50, 4), stage(1, "W"), stage(6, "N1"))
    assert part(blinded, "clinician").status == "waiting"
    submit(lab, blinded, "scorer2", event(11, 4), event(50, 9), stage(1, "W"), stage(6, "N2"))

    marks = marks_of(lab, blinded, "clinician")

    assert [(m["onset_s"], m["duration_s"], m["verdict"]) for m in marks] == [
        (0, 30, "accepted"),
        (10.5, 4, "accepted"),
        (50, 4, "proposed"),
        (50, 9, "proposed"),
        (150, 30, "proposed"),
    ]
    assert marks[2]["dispute"] == marks[3]["dispute"] != marks[4]["dispute"]
    assert marks[3]["proposer"] == part(blinded, "scorer2").pk
    send(lab, blinded, "clinician", *(changed(mark, verdict="accepted") for mark in marks[2:]))
    assert "overlap on the same channels" in str(try_submit(lab, blinded, "clinician").json())
    shorter = marks_of(lab, blinded, "clinician")[2]
    final = submit(lab, blinded, "clinician", changed(shorter, verdict="rejected"))
    assert [label for *_, label in contents(final)] == ["W", "microsleep", "microsleep", "N1"]
    assert figures(lab)["microsleep_count"] == 2


def test_reopening_needs_a_reason_keeps_the_old_sets_and_the_decisions_that_still_apply(
    lab, blinded
):
    first = submit(lab, blinded, "scorer", event(10, 4), event(50, 4, key="late"))
    submit(lab, blinded, "scorer2")
    old_final = submit(lab, blinded, "clinician", event(90, 3), verdict="rejected")
    assert "locked" in send(lab, blinded, "scorer", event(1, 2))["refusals"][0]["reason"]
    assert act(lab, "admin", part(blinded, "scorer"), "reopen", reason=" ").status_code == 400

    act(lab, "admin", part(blinded, "scorer"), "reopen", reason="Look at 0:50")

    assert figures(lab)["scoring"] == "automatic"
    assert (
        "Look at 0:50" in lab.client("scorer").get(part(blinded, "scorer").get_absolute_url()).text
    )
    assert AuditEntry.objects.filter(reason="Look at 0:50", actor_name="admin").exists()
    second = submit(
        lab, blinded, "scorer", changed(marks_of(lab, blinded, "scorer")[1], duration_s=8)
    )
    assert [
        (m["onset_s"], m["duration_s"], m["verdict"]) for m in marks_of(lab, blinded, "clinician")
    ] == [
        (10, 4, "rejected"),
        (50, 8, "proposed"),
        (90, 3, "accepted"),
    ]
    submit(lab, blinded, "clinician")
    assert figures(lab)["microsleep_count"] == 2
    assert (contents(first)[1], contents(old_final)) == (
        (50, 4, "microsleep"),
        [(90, 3, "microsleep")],
    )
    assert (first.submission.is_after_unblinding, second.submission.is_after_unblinding) == (
        False,
        True,
    )
    assert AnnotationSet.objects.exclude(withdrawn_reason="").count() == 2


def test_bad_signal_that_a_blinded_scorer_left_unmarked_is_not_wake(lab, tmp_path):
    write_trial(
        path := tmp_path / "off.edf",
        TrialScript(200, electrode_off=[Span(40, 120)]),
        seed=0,
        start=START,
    )
    review = start(lab, lab.scored(path), "independent", ["scorer"], hides_machine=True)
    submit(lab, review, "scorer", stage(3, "W"))

    assert figures(lab)["scorable_share"] == pytest.approx(1 - 90 / 200, abs=0.02)


def test_epochs_count_from_lights_out(lab, recording):
    recording.mwt_trials.get().store(lights_out_s=70)
    review = start(lab, recording, "independent", ["scorer"], hides_machine=True)
    final = submit(lab, review, "scorer", stage(0, "W"), stage(5, "N1"), stage(8, "N2"))
    assert contents(final) == [(0, 10, "W"), (130, 30, "N1"), (220, 20, "N2")]
    assert figures(lab)["mean_sleep_latency_s"] == 60
    page = lab.client("monitor").get(lab.session.get_absolute_url()).text
    assert "Trial 1: N1 0.5 min, N2 0.3 min." in page


def test_a_corrected_rate_stops_a_review_from_counting(lab, recording):
    review = start(lab, recording, "correct", ["scorer"])
    submit(lab, review, "scorer")
    recording_describe(recording, rate_hz=100)
    assert figures(lab)["trials"][0]["final_set"] is None
    assert any("predates a correction" in each for each in figures(lab)["cautions"])


def test_handing_over_dropping_and_adding_scorers(lab, blinded):
    submit(lab, blinded, "scorer", event(10, 4))
    send(lab, blinded, "scorer2", event(99, 4))
    assert act(lab, "admin", part(blinded, "scorer"), "hand-over", reason="R").status_code == 400

    act(lab, "coordinator", part(blinded, "scorer2"), "hand-over", person="admin", reason="Away")

    assert (list(queue(lab, "scorer2")), marks_of(lab, blinded, "admin")) == ([], [])
    act(lab, "coordinator", part(blinded, "admin"), "hand-over", reason="Away too")
    assert [each["verdict"] for each in marks_of(lab, blinded, "clinician")] == ["accepted"]
    assert act(lab, "coordinator", blinded, "add-scorer", person="scorer2").status_code == 400
    act(lab, "coordinator", blinded, "add-scorer", person=lab.person("scorer3").username)
    assert [each.status for each in queue(lab, "clinician")] == ["waiting"]


def test_a_cancelled_review_leaves_the_queues_and_makes_way(lab, recording, blinded):
    act(lab, "coordinator", blinded, "cancel", reason="Wrong people")
    assert not queue(lab, "scorer")
    assert "cancelled" in str(try_submit(lab, blinded, "scorer").json())
    assert start(lab, recording, "correct", ["scorer"]).status == "open"


def test_teams_that_cannot_work_are_refused_with_the_cause(lab, recording, coordinator, edf):
    def assign(mode, *scorers, recording=recording, **fields):
        fields |= {"recording": recording.pk, "mode": mode, "scorers": scorers}
        return str(post(coordinator, "/api/v1/reviews/", **fields).json())

    lab.person("scorer2")
    twin = lab.upload(edf, Session(subject=lab.subject).store(date="2026-04-01"))
    for answer, cause in [
        (assign("correct"), "Choose one to"),
        (assign("correct", "monitor"), "may not score"),
        (assign("correct", "outsider"), "Nobody in the study"),
        (assign("correct", "scorer", hides_machine=True), "hidden from them"),
        (assign("correct", "scorer", recording=twin), "Confirm recording"),
        (assign("verify", "scorer"), "Choose who verifies"),
        (assign("verify", "scorer", verifier="scorer"), "is a scorer here"),
        (assign("independent", "scorer", "admin"), "settles"),
        (assign("independent", "scorer", "scorer", adjudicator="admin"), "two parts"),
        (assign("independent", "scorer", "admin", adjudicator="scorer2"), "may not adjudicate"),
    ]:
        assert cause in answer
    assert not Review.objects.exists()
    assign("correct", "scorer")
    assert "in progress" in assign("correct", "admin")
    post(coordinator, f"/api/v1/recordings/{twin.pk}/confirm/")
    assert "the same file" in assign("independent", "admin", recording=twin)


def test_assigning_several_recordings_is_all_or_nothing(lab, recording, coordinator, tmp_path):
    unscored = lab.confirmed(trial_file(tmp_path / "second.edf", duration_s=40, asleep=()))
    url = f"/studies/{lab.study.pk}/reviews/new/?session={lab.session.pk}"
    fields = {"recordings": [recording.pk, unscored.pk], "scorers": lab.users["scorer"].pk}

    assert "no finished run" in coordinator.post(url, fields | {"mode": "correct"}).text
    assert not Review.objects.exists()
    coordinator.post(url, fields | {"mode": "independent", "due_on": "2020-01-01"})
    assert len(queue(lab, "scorer")) == 2
    assert "In your queue (2)" in lab.client("scorer").get("/").text
    assert "Overdue" in coordinator.get(f"/studies/{lab.study.pk}/reviews/?q=scorer+open").text


def test_an_epoch_that_the_adjudicator_staged_does_not_change_unasked(lab, blinded):
    submit(lab, blinded, "scorer", stage(1, "W"))
    submit(lab, blinded, "scorer2")
    (disputed,) = marks_of(lab, blinded, "clinician")
    own = [changed(disputed, label="N2", verdict="accepted"), stage(5, "N1", comment="Onset")]
    send(lab, blinded, "clinician", *own)

    for name in ("scorer", "scorer2"):
        act(lab, "admin", part(blinded, name), "reopen", reason="Stage it")
    cleared = changed(marks_of(lab, blinded, "scorer")[0], verdict="deleted")
    submit(lab, blinded, "scorer", cleared, stage(5, "W"))
    submit(lab, blinded, "scorer2", stage(5, "W"))

    marks = marks_of(lab, blinded, "clinician")
    assert [(m["key"], m["verdict"], m["comment"]) for m in marks] == [
        ("epoch-1", "accepted", ""),
        ("epoch-5", "proposed", "Onset"),
    ]


def test_the_report_claims_no_blinding_that_there_was_not(lab, edf, coordinator):
    def credit():
        return coordinator.get(lab.session.get_absolute_url()).context["credits"][0]

    recording = lab.confirmed(edf)
    submit(lab, start(lab, recording, "independent", ["scorer"]), "scorer")
    assert credit() == "Trial 1: Scored by scorer."

    review = start(lab, recording, "independent", ["admin"], hides_machine=True)
    submit(lab, review, "admin")
    act(lab, "admin", part(review, "admin"), "reopen", reason="Again")
    submit(lab, review, "admin")
    assert credit().endswith("without the machine's events; revised after unblinding.")
