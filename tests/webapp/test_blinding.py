"""Every route by which one person might see another's work, or the machine's.

Each sweep reads every GET route on every row. What is hidden must not appear in any answer, and
changing it must change no answer.
"""

import re

import pytest
from django.db import transaction
from django.db.models import F
from django.urls import reverse

from tests.pdf import pdf_text
from tests.recordings import scoring_file
from tests.webapp.calls import patch, post
from tests.webapp.reviewing import act, event, marks_url, part, send, stage, start, submit
from tests.webapp.route_table import CALLS
from webapp.analysis.models import AnnotationSet, Event, Run, Series
from webapp.imports.describing import recording_accept
from webapp.recordings.models import Recording
from webapp.review.models import Assignment, Mark, Review
from webapp.studies.models import Session

COMMENT, ONSET_S, REASON = "tell-tale comment", 77.731, "tell-tale reason"
TELL_TALES = re.compile(f"tell-tale|{ONSET_S}")
MODELS = {
    "annotations": AnnotationSet,
    "assignment": Assignment,
    "submitted": Assignment,
    "recording": Recording,
    "review": Review,
    "run": Run,
    "session": Session,
}
_CHANGING = re.compile(
    r'csrfmiddlewaretoken" value="\w+|Made by.*? with Auricle|data-csrf-token="\w+'
    r'|data-now="[^"]+|id="wall-clock">[\d:]+|"now":"[^"]+|"left_s": [\d.]+'
)


@pytest.fixture
def recording(lab, edf):
    """Scored, with a second copy of the file in another session."""
    twin = lab.upload(edf, Session(subject=lab.subject).store(date="2026-04-01"))
    recording_accept(twin, user=lab.users["coordinator"])
    return lab.scored(edf)


def urls(lab):
    own = {"study": [lab.study], "subject": [lab.subject], "": [None]}
    for call in (each for each in CALLS if each.method == "get" and not each.data):
        model = MODELS.get(call.row)
        for row in model.objects.order_by("pk") if model else own.get(call.row, []):
            url = reverse(call.name, args=[row.pk, *call.extra] if row else [])
            yield url + (call.query or "?page_size=5000&origin=any")
    for words in ("tell-tale", str(ONSET_S), "mark", "summary", "annotationset"):
        yield f"/studies/{lab.study.pk}/audit/?q={words}&sort=time"
    for search in ("search=reason", "object_type=review.mark", "object_type=analysis.run"):
        yield f"/api/v1/audit-entries/?{search}"
    yield f"/api/v1/agreement/study/?study={lab.study.pk}"
    for each in AnnotationSet.objects.order_by("pk"):
        base = f"/recordings/{each.recording_id}"
        yield (
            f"{base}/viewer/?run={each.run_id}"
            if each.run_id
            else f"{base}/viewer/?annotations={each.pk}"
        )
        yield f"{base}/agreement/?reference={each.pk}&compared={each.pk}"
        yield f"/api/v1/agreement/sets/?reference={each.pk}&compared={each.pk}"


def sweep(lab, username):
    client, answers = lab.client(username), {}
    for url in urls(lab):
        with transaction.atomic():  # a download would add to the trail that the next sweep reads
            response = client.get(url)
            content = b"".join(response) if response.streaming else response.content
            transaction.set_rollback(True)
        text = pdf_text(content) if content.startswith(b"%PDF") else content.decode("latin-1")
        # A search page repeats what was searched for.
        text = re.sub(r'q=[^&"]*|value="[^"]*" placeholder|Nothing matches .*', "", text)
        answers[url] = (response.status_code, _CHANGING.sub("", text))
    return answers


def telling(answers):
    return [url for url, (_, text) in answers.items() if TELL_TALES.search(text)]


def differences(lab, username, alter):
    """The routes that give away what is hidden, and those whose answer `alter` changes."""
    before = sweep(lab, username)
    with transaction.atomic():
        alter()
        after = sweep(lab, username)
        transaction.set_rollback(True)
    return telling(before), [url for url in before if before[url] != after[url]]


def alter_work_of(username):
    def alter():
        shifted = {"onset_s": F("onset_s") / 2, "duration_s": F("duration_s") + 9, "label": "sleep"}
        Mark._base_manager.filter(assignment__user__username=username).update(**shifted)
        Event._base_manager.filter(annotation_set__author__username=username).update(**shifted)
        Assignment.objects.filter(user__username=username).update(revision=F("revision") + 5)
        Event._base_manager.filter(annotation_set__author__username=username, onset_s=10).delete()

    return alter


def work():
    return [event(ONSET_S, 4, comment=COMMENT), event(20, 3), stage(6, "N1")]


@pytest.mark.parametrize("other", ["scorer2", "admin"])
def test_an_independent_scorer_sees_nothing_of_the_other(lab, recording, other):
    """Not a draft, a set, a reopened set or its reason; not even an admin who has submitted."""
    review = start(lab, recording, "independent", ["scorer", other], adjudicator="clinician")
    submit(lab, review, "scorer", *work())
    act(lab, "clinician", part(review, "scorer"), "reopen", reason=REASON)
    submit(lab, review, "scorer")
    submit(lab, review, other)
    send(lab, review, "clinician", event(5, 2, comment=COMMENT))

    assert differences(lab, other, alter_work_of("scorer")) == ([], [])


def test_someone_who_could_yet_be_asked_to_score_sees_nothing_until_it_is_final(lab, recording):
    review = start(lab, recording, "independent", ["scorer", "scorer2"], adjudicator="clinician")
    submit(lab, review, "scorer", *work())

    assert telling(sweep(lab, "admin")) == []
    assert (
        lab.client("clinician")
        .get(part(review, "scorer").submitted_set().get_absolute_url())
        .status_code
        == 404
    )
    assert COMMENT in lab.client("monitor").get(f"/studies/{lab.study.pk}/audit/?q=comment").text

    submit(lab, review, "scorer2")
    submit(lab, review, "clinician")
    told, altered = differences(lab, "admin", alter_work_of("scorer"))
    # The sweep does find it, once it may be seen.
    for route in ("/viewer/", "/events.csv", "/events/", "/audit/", "/audit-entries/"):
        assert any(route in url for url in told), route
    for route in ("/agreement/", "/reviews/"):
        assert any(route in url for url in altered), route


def test_blinded_to_the_machine_is_blinded_to_all_that_came_before(lab, recording, tmp_path):
    """Its runs, on any copy of the file; earlier reviews, one's own too; an imported scoring."""
    mistaken = start(lab, recording, "correct", ["admin"])
    act(lab, "coordinator", mistaken, "cancel", reason="Wrong mode")
    submit(lab, start(lab, recording, "correct", ["scorer"]), "scorer", *work())
    lab.upload(
        scoring_file(tmp_path / "s.edf", (ONSET_S, 30, COMMENT)), recording=str(recording.pk)
    )
    start(lab, recording, "independent", ["admin"], hides_machine=True)

    def alter():
        alter_work_of("scorer")()
        Event._base_manager.exclude(annotation_set__run=None).update(onset_s=30, label="microsleep")
        Mark._base_manager.filter(assignment__review=mistaken).update(onset_s=30)
        Series._base_manager.update(float32_le=bytes(960))
        Run._base_manager.update(summary={"x": 1}, warnings=["W"])

    assert differences(lab, "admin", alter) == ([], [])
    admin = lab.client("admin")
    assert "sleep_s" not in admin.get("/api/v1/audit-entries/?page_size=5000").text
    assert "sleep_s" in lab.client("monitor").get("/api/v1/audit-entries/?page_size=5000").text
    assert admin.get(f"/recordings/{recording.pk}/original/").status_code == 403
    assert admin.get(f"/mwt/sessions/{lab.session.pk}/report.pdf").status_code == 403
    assert "Blinded" in admin.get(lab.session.get_absolute_url()).text


def test_no_write_gives_anything_away_and_nobody_lifts_their_own_blind(lab, recording):
    people = {"scorers": ["scorer", "admin"], "adjudicator": "clinician"}
    review = start(lab, recording, "independent", **people, hides_machine=True)
    theirs = submit(lab, review, "scorer", *work())
    admin, run = lab.client("admin"), recording.runs.get()

    assert post(admin, marks_url(review, "scorer"), edits=[]).status_code == 403
    assert (
        patch(admin, f"/api/v1/annotation-sets/{theirs.pk}/", text_is_cleared=True).status_code
        == 404
    )
    assert act(lab, "admin", review, "cancel", reason="R").status_code == 403
    assert act(lab, "admin", part(review, "admin"), "hand-over", reason="R").status_code == 403
    assert (
        act(
            lab, "admin", part(review, "clinician"), "hand-over", person="admin", reason="R"
        ).status_code
        == 400
    )
    new_run = post(admin, "/api/v1/runs/", recording=recording.pk, kind="microsleep").json()
    lab.work()
    assert [admin.get(f"/api/v1/runs/{pk}/").status_code for pk in (run.pk, new_run["id"])] == [
        404,
        404,
    ]

    lab.users["clinician"].memberships.get().store(role="admin")
    lab.users["admin"].memberships.get().store(role="monitor", can_view_identities=False)
    assert admin.get(theirs.get_absolute_url()).status_code == 404

    act(lab, "coordinator", review, "cancel", reason="R")
    assert lab.client("clinician").get(theirs.get_absolute_url()).status_code == 404
    assert admin.get(f"/api/v1/runs/{run.pk}/").status_code == 200
