"""Edits that arrive twice, late, from two tabs, or wrong."""

import csv
import io

import pytest

from tests.webapp.calls import patch, post
from tests.webapp.reviewing import (
    changed,
    event,
    marks_of,
    marks_url,
    part,
    send,
    stage,
    start,
    submit,
)
from webapp.analysis.models import Label
from webapp.audit.models import AuditEntry


@pytest.fixture
def review(lab, edf):
    return start(lab, lab.confirmed(edf), "independent", ["scorer"])


def test_an_edit_sent_twice_is_made_once_and_is_in_the_trail(lab, review):
    edit = event(10, 4, channels=["EOG E1-M2", "EEG O1-M2"])
    first, again = (send(lab, review, "scorer", edit) for _ in range(2))

    assert first == again
    assert first["marks"][0]["channels"] == ["EEG O1-M2", "EOG E1-M2"]
    send(lab, review, "scorer", changed(first["marks"][0], duration_s=6))
    made, resized = AuditEntry.objects.filter(object_type="review.mark").order_by("pk")
    assert (made.actor_name, resized.changes) == ("scorer", {"duration_s": [4, 6]})


def test_an_edit_follows_one_whose_answer_was_lost_and_the_late_one_undoes_nothing(lab, review):
    lost = event(10, 4, key="a")
    send(lab, review, "scorer", lost)
    send(lab, review, "scorer", event(10, 9, key="a", replaces=["", lost["id"]]))
    send(lab, review, "scorer", lost)
    assert marks_of(lab, review, "scorer")[0]["duration_s"] == 9


def test_a_second_tab_cannot_overwrite_a_mark_but_its_other_edits_are_saved(lab, review):
    answer = send(lab, review, "scorer", event(10, 4), stage(1, "W"))
    staged, mark = answer["marks"]
    send(lab, review, "scorer", changed(mark, duration_s=5), changed(staged, label="N1"))

    stale = [changed(mark, duration_s=9), changed(staged, label="N1"), stage(2, "N2")]
    second = post(
        lab.client("scorer"), marks_url(review, "scorer"), since=answer["revision"], edits=stale
    ).json()

    assert [(each["edit"], each["is_conflict"]) for each in second["refusals"]] == [
        (stale[0]["id"], True)
    ]
    assert [(m["label"], m["duration_s"]) for m in second["marks"]] == [
        ("N1", 30),
        ("microsleep", 5),
        ("N2", 30),
    ]


def test_a_tab_cannot_submit_what_it_has_not_seen(lab, review):
    seen = send(lab, review, "scorer", event(10, 4))["revision"]
    send(lab, review, "scorer", event(50, 4))
    url = f"/api/v1/assignments/{part(review, 'scorer').pk}/submit/"
    assert "another tab" in str(post(lab.client("scorer"), url, revision=seen).json())


def test_a_wrong_edit_is_refused_with_its_cause_and_holds_up_no_other(lab, review):
    wrong = {
        "not among the study's labels": event(1, 2, "N1"),
        "past the end": event(239, 2),
        "0.01 s or more": event(1, 0),
        "no channel “Cz”": event(1, 2, channels=["Cz"]),
        "stage is one of": stage(1, "microsleep"),
        "outside the recording": stage(9, "W"),
        "Only a proposal": event(1, 2, verdict="proposed"),
    }
    answer = send(lab, review, "scorer", *wrong.values(), event(238, 2))

    for cause, refusal in zip(wrong, answer["refusals"], strict=True):
        assert cause in refusal["reason"]
    assert len(answer["marks"]) == 1


@pytest.mark.parametrize("value", [None, {"a": [1]}, "x\0", "nan", "\ud800", -1e308])
def test_odd_edits_never_crash(lab, review, value):
    edit, client, url = event(1, 2), lab.client("scorer"), marks_url(review, "scorer")
    odd = [edit | {name: value} for name in edit]
    odd += [
        edit | {"values": edit["values"] | {name: each}}
        for name in ("onset_s", "label", "channels", "comment")
        for each in (value, [value])
    ]
    for each in (value, *odd):
        assert post(client, url, edits=[each]).status_code in (200, 400), each


def test_a_scorer_whose_role_changed_can_no_longer_edit(lab, review):
    lab.users["scorer"].memberships.get().store(role="coordinator")
    assert post(lab.client("scorer"), marks_url(review, "scorer"), edits=[]).status_code == 403
    assert "cannot do their part" in lab.client("admin").get(review.get_absolute_url()).text


def test_the_studys_own_labels_can_be_used_and_keep_their_names(lab, review, admin):
    made = post(admin, "/api/v1/labels/", study=lab.study.pk, name="arousal").json()
    Label(study=lab.other_study).store(name="spike")

    refusals = send(lab, review, "scorer", event(1, 2, "arousal"), event(5, 2, "spike"))["refusals"]

    assert ["spike" in each["reason"] for each in refusals] == [True]
    assert patch(admin, f"/api/v1/labels/{made['id']}/", name="other").status_code == 400
    for name in ("Arousal", "Sleep", "N2", "wake"):
        assert post(admin, "/api/v1/labels/", study=lab.study.pk, name=name).status_code == 400


def test_comments_stay_text_in_pages_and_spreadsheets(lab, review, coordinator):
    comments = ["=1+1", ' @x;=2,"q"\nµ', "</script><b>"]
    edits = (event(10 * at, 2, comment=text) for at, text in enumerate(comments))
    final = submit(lab, review, "scorer", *edits)

    download = coordinator.get(f"/annotations/{final.pk}/events.csv")

    rows = list(csv.DictReader(io.StringIO(download.content.decode("utf-8-sig"))))
    assert [row["comment"] for row in rows] == ["'=1+1", f"'{comments[1]}", comments[2]]
    assert AuditEntry.objects.filter(action="downloaded", object_id=final.pk).exists()
    for url in (final.get_absolute_url(), f"/recordings/{review.recording_id}/viewer/"):
        assert "<b>" not in coordinator.get(url).text
