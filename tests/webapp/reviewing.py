"""Taking a review through its steps, by the API that the workstation uses."""

import secrets

from tests.webapp.calls import post
from webapp.review.services import review_start


def start(lab, recording, mode, scorers, verifier=None, adjudicator=None, **options):
    return review_start(
        recording=recording,
        user=lab.users["coordinator"],
        mode=mode,
        scorers=[lab.person(name) for name in scorers],
        verifier=verifier and lab.person(verifier),
        adjudicator=adjudicator and lab.person(adjudicator),
        **options,
    )


def part(review, username):
    return review.assignments.get(user__username=username)


def marks_url(review, username):
    return f"/api/v1/assignments/{part(review, username).pk}/marks/"


def marks_of(lab, review, username):
    marks = lab.client(username).get(marks_url(review, username)).json()["marks"]
    return [mark for mark in marks if mark["verdict"] != "deleted"]


def event(onset_s, duration_s, label="microsleep", key=None, replaces=("",), **values):
    """An edit that makes or changes an event."""
    return {
        "id": secrets.token_hex(6),
        "key": key or secrets.token_hex(6),
        "replaces": replaces,
        "values": {"onset_s": onset_s, "duration_s": duration_s, "label": label, **values},
    }


def stage(number, label, **options):
    return event(0, 0, label, f"epoch-{number}", **options)


def changed(mark, **values):
    return event(0, 0, key=mark["key"], replaces=[mark["edit"]]) | {"values": mark | values}


def send(lab, review, username, *edits):
    response = post(lab.client(username), marks_url(review, username), edits=edits)
    assert response.status_code == 200, response.json()
    return response.json()


def try_submit(lab, review, username):
    assignment = part(review, username)
    url = f"/api/v1/assignments/{assignment.pk}/submit/"
    return post(lab.client(username), url, revision=assignment.revision)


def submit(lab, review, username, *edits, verdict="accepted"):
    """Make these edits, give every open proposal this verdict, and submit."""
    assert not send(lab, review, username, *edits)["refusals"]
    undecided = (m for m in marks_of(lab, review, username) if m["verdict"] == "proposed")
    send(lab, review, username, *(changed(mark, verdict=verdict) for mark in undecided))
    response = try_submit(lab, review, username)
    assert response.status_code == 200, response.json()
    review.refresh_from_db()
    return part(review, username).submitted_set()


def act(lab, username, row, action, **fields):
    kind = type(row).__name__.lower()
    return post(lab.client(username), f"/api/v1/{kind}s/{row.pk}/{action}/", **fields)


def contents(annotation_set):
    events = annotation_set.events.order_by("onset_s", "label")
    return [(each.onset_s, each.duration_s, each.label) for each in events]
