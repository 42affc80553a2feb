"""Every route and method, as each role, as an outsider and as nobody."""

import shutil
from dataclasses import dataclass, field

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from tests.recordings import scoring_file
from webapp.accounts.services import token_issue
from webapp.analysis.services import run_start
from webapp.audit.models import AuditEntry
from webapp.imports.models import Upload
from webapp.imports.profiles import profile_keep
from webapp.imports.uploads import upload_begin
from webapp.jobs.services import job_cancel
from webapp.studies.models import Session
from webapp.studies.services import identity_enter

MEMBERS = {"coordinator", "scorer", "clinician", "admin", "monitor"}
WORKING = {"coordinator", "clinician", "admin"}
ADMIN = {"admin"}
AUDITORS = {"admin", "monitor"}
SEE_IDENTITIES = {"coordinator", "admin"}
SIGNED_IN = MEMBERS | {"outsider"}
SITE_ADMIN = {"outsider"}


@dataclass
class Call:
    """`row` names the row in the URL; text in `data` that starts with "@" names one too."""

    name: str
    method: str
    allowed: set
    row: str = ""
    data: dict = field(default_factory=dict)
    extra: tuple = ()
    query: str = ""


def page(name, allowed, row=""):
    return [Call(name, "get", allowed, row)]


def form(name, allowed, row="", extra=(), **data):
    return [Call(name, method, allowed, row, data, extra) for method in ("get", "post")]


def resource(name, writers, row, change, **new):
    return [
        Call(f"api:{name}-list", "get", SIGNED_IN),
        Call(f"api:{name}-detail", "get", MEMBERS, row),
        *([Call(f"api:{name}-list", "post", writers, data=new)] if new else []),
        *([Call(f"api:{name}-detail", "patch", writers, row, change)] if change else []),
    ]


CALLS = [
    *page("home", SIGNED_IN),
    *page("analysis:models", SIGNED_IN),
    *page("studies:list", SIGNED_IN),
    *page("site_trail", SITE_ADMIN),
    *form("account", SIGNED_IN),
    *form("account_change_password", SIGNED_IN),
    Call("token_revoke", "post", {"scorer"}, "token"),
    *form("studies:create", SITE_ADMIN, code="NEW", title="New", time_zone="UTC"),
    *page("study", MEMBERS, "study"),
    *form("studies:edit", ADMIN, "study", code="WAKE", title="Renamed", time_zone="UTC"),
    *page("studies:trail", AUDITORS, "study"),
    *page("studies:team", MEMBERS, "study"),
    *form("studies:member_add", ADMIN, "study", username="new", role="admin"),
    *form("studies:member_edit", ADMIN, "membership", role="admin"),
    Call("studies:member_link", "post", ADMIN, "membership"),
    *form("studies:member_remove", ADMIN, "membership", reason="Left"),
    *page("studies:subjects", MEMBERS, "study"),
    *page("studies:sessions", MEMBERS, "study"),
    *page("recordings:list", MEMBERS, "study"),
    *form("studies:subject_create", WORKING, "study", code="S-002"),
    *page("studies:subject", MEMBERS, "subject"),
    *form("studies:subject_edit", WORKING, "subject", code="S-002"),
    *page("studies:identity", SEE_IDENTITIES, "subject"),
    *form("studies:identity_edit", SEE_IDENTITIES, "subject", full_name="N"),
    *form("studies:session_create", WORKING, "subject", protocol="mwt", date="2026-04-01"),
    *form("studies:session_edit", WORKING, "session", date="2026-04-01"),
    *page("imports:upload", WORKING, "session"),
    *form(
        "imports:confirm",
        WORKING,
        "recording",
        rate_hz=200,
        role_0="eeg",
        role_1="eog",
        role_2="eog",
    ),
    *form("recordings:set_aside", WORKING, "recording", reason="Wrong"),
    *form("recordings:move", WORKING, "recording", session="@later", reason="Wrong day"),
    *page("imports:upload_scoring", WORKING, "recording"),
    *form("imports:upload_state", WORKING, "asking", answer="@recording"),
    Call("imports:upload_discard", "post", WORKING, "asking"),
    *page("imports:profiles", MEMBERS, "study"),
    Call("imports:profile_forget", "post", WORKING, "profile"),
    *page("analysis:annotations", MEMBERS, "annotations"),
    Call("analysis:annotations_clear", "post", SEE_IDENTITIES, "annotations", {"cleared": "yes"}),
    *form("analysis:annotations_withdraw", WORKING, "annotations", reason="Wrong"),
    *page("recordings:original", SEE_IDENTITIES, "recording"),
    *page("analysis:recording", MEMBERS, "recording"),
    *page("analysis:viewer", MEMBERS, "recording"),
    *form("analysis:run_start", WORKING, "recording", extra=("microsleep",)),
    *page("analysis:run", MEMBERS, "run"),
    *page("analysis:run_model", MEMBERS, "run"),
    *page("jobs:status", MEMBERS, "queued"),
    Call("jobs:cancel", "post", WORKING, "queued"),
    Call("jobs:retry", "post", WORKING, "cancelled"),
    *page("mwt:session", MEMBERS, "session"),
    *page("mwt:report", MEMBERS, "session"),
    *form("mwt:trial_add", WORKING, "recording", number=2, basis="elapsed", lights_out_s="2:00"),
    *form("mwt:trial_edit", WORKING, "trial", number=3, basis="elapsed"),
    *form("mwt:trial_remove", WORKING, "trial", reason="Wrong"),
    *page("api:me", SIGNED_IN),
    *page("api:analyses", SIGNED_IN),
    *page("api:audit-entry-list", SIGNED_IN),
    *resource("study", ADMIN, "study", {"title": "Renamed"}),
    Call("api:study-list", "post", SITE_ADMIN, data={"code": "NEW", "title": "New"}),
    *resource(
        "membership",
        ADMIN,
        "membership",
        {"role": "admin"},
        study="@study",
        username="new",
        role="admin",
    ),
    Call("api:membership-detail", "delete", ADMIN, "membership"),
    *resource("subject", WORKING, "subject", {"code": "S-002"}, study="@study", code="S-002"),
    *page("api:subject-identity", SEE_IDENTITIES, "subject"),
    Call("api:subject-identity", "post", SEE_IDENTITIES, "subject", {"full_name": "N"}),
    *resource("session", WORKING, "session", {"visit": "V"}, subject="@subject", date="2026-04-01"),
    *resource("recording", WORKING, "recording", None, session="@session", file="@file"),
    Call("api:recording-confirm", "post", WORKING, "recording"),
    Call("api:recording-set-aside", "post", WORKING, "recording", {"reason": "Wrong"}),
    Call("api:recording-move", "post", WORKING, "recording", {"session": "@later", "reason": "R"}),
    *page("api:upload-list", SIGNED_IN),
    Call(
        "api:upload-list",
        "post",
        WORKING,
        data={"session": "@session", "file_name": "a", "size_bytes": 9},
    ),
    *page("api:upload-detail", WORKING, "asking"),
    Call("api:upload-detail", "delete", WORKING, "asking"),
    Call("api:upload-content", "patch", {"coordinator"}, "receiving", query="?offset=0"),
    Call("api:upload-answer", "post", WORKING, "asking", {"answer": "@recording"}),
    *resource("device-profile", WORKING, "profile", None),
    Call("api:device-profile-detail", "delete", WORKING, "profile"),
    *resource("annotation-set", SEE_IDENTITIES, "annotations", {"text_is_cleared": True}),
    *page("api:annotation-set-events", MEMBERS, "annotations"),
    Call("api:annotation-set-withdraw", "post", WORKING, "annotations", {"reason": "Wrong"}),
    *page("api:recording-traces", MEMBERS, "recording"),
    *page("api:recording-original", SEE_IDENTITIES, "recording"),
    *resource("job", WORKING, "queued", None),
    Call("api:job-cancel", "post", WORKING, "queued"),
    Call("api:job-retry", "post", WORKING, "cancelled"),
    *resource("run", WORKING, "run", None, recording="@recording", kind="microsleep"),
    *page("api:run-events", MEMBERS, "run"),
    *page("api:run-series", MEMBERS, "run"),
    *resource(
        "trial",
        WORKING,
        "trial",
        {"notes": "N"},
        session="@session",
        recording="@recording",
        number=2,
        lights_out_s=120,
    ),
    Call("api:trial-detail", "delete", WORKING, "trial"),
    *page("api:mwt-session-detail", MEMBERS, "session"),
    *page("api:mwt-session-report", MEMBERS, "session"),
]

# These need no sign-in; test_accounts.py and test_api.py cover them.
OPEN_ROUTES = {
    "health",
    "schema",
    "api_docs",
    "api:token",
    "account_login",
    "account_logout",
    "account_inactive",
    "choose_password",
    "set_up",
}


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            namespace = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes(pattern.url_patterns, prefix + namespace)
        else:
            yield prefix + pattern.name, pattern.callback


def test_no_route_or_api_method_is_missing_from_the_table():
    known = {(call.name, call.method) for call in CALLS}
    for name, view in routes(get_resolver().url_patterns):
        if name not in OPEN_ROUTES:
            assert name in {call.name for call in CALLS}
            for method in set(getattr(view, "actions", {})) - {"head"}:
                assert method == "put" or (name, method) in known


@pytest.fixture
def rows(lab, edf):
    recording = lab.scored(edf)
    user = lab.users["coordinator"]
    identity_enter(subject=lab.subject, user=user, full_name="N")
    scoring = scoring_file(edf.with_name("scoring.edf"), (0, 30, "Note"))
    lab.upload(scoring, recording=str(recording.pk))
    asking = Upload(session=lab.session, uploaded_by=user).store(
        file_name="a",
        size_bytes=9,
        status="asking",
        question={"key": "recording", "text": "?", "choices": []},
    )
    return {
        "annotations": recording.annotation_sets.get(run=None),
        "asking": asking,
        "receiving": upload_begin(session=lab.session, user=user, file_name="b", size_bytes=99),
        "profile": profile_keep(recording, "Headband"),
        "later": Session(subject=lab.subject).store(date="2026-04-01"),
        "study": lab.study,
        "membership": lab.study.memberships.get(role="scorer"),
        "subject": lab.subject,
        "session": lab.session,
        "recording": recording,
        "trial": recording.mwt_trials.get().store(lights_on_s=100),
        "run": recording.runs.get(),
        "queued": run_start(recording=recording, kind="microsleep", user=user).job,
        "cancelled": job_cancel(run_start(recording=recording, kind="microsleep", user=user).job),
        "token": token_issue(user=lab.users["scorer"], name="Script")[0],
    }


def send(client, call, rows, edf):
    """Return the status and whether anything was changed, then undo it."""
    url = reverse(call.name, args=[rows[call.row].pk, *call.extra] if call.row else []) + call.query
    rows["asking"].path.unlink(missing_ok=True)
    shutil.copy(edf.with_name("scoring.edf"), rows["asking"].path)
    with edf.open("rb") as file, transaction.atomic():
        values = {f"@{name}": row.pk for name, row in rows.items()} | {"@file": file}
        data = {name: values.get(value, value) for name, value in call.data.items()}
        is_json = call.name.startswith("api:") and call.method != "get" and "file" not in data
        options = {"content_type": "application/json"} if is_json else {}
        entries = AuditEntry.objects.count()
        response = getattr(client, call.method)(url, data, **options)
        changed = AuditEntry.objects.count() != entries
        transaction.set_rollback(True)
    to_sign_in = response.get("Location", "").startswith(reverse("account_login"))
    return 401 if to_sign_in else response.status_code, changed


def refusal_for(who, call):
    if who == "nobody":
        return 401
    if call.name == "token_revoke":
        return 404
    if who == "outsider":
        return 404 if call.row else 400  # a parent named in the body "does not exist"
    return 403


@pytest.mark.parametrize("who", sorted(SIGNED_IN | {"nobody"}))
def test_each_route_admits_exactly_its_roles(lab, rows, edf, who):
    client = Client() if who == "nobody" else lab.client(who)
    for call in CALLS:
        status, changed = send(client, call, rows, edf)
        if who in call.allowed:
            assert status < (300 if call.method == "get" else 400), call
        else:
            assert (status, changed) == (refusal_for(who, call), False), call


def test_lists_hold_nothing_of_another_study(lab, rows):
    outsider, admin = lab.client("outsider"), lab.client("admin")
    for call in CALLS:
        if call.method == "get" and call.name.endswith("-list"):
            ours, theirs = (
                {row["id"] for row in client.get(reverse(call.name)).json()["results"]}
                for client in (admin, outsider)
            )
            assert ours, call
            assert not ours & theirs, call
    for name in ("home", "studies:list", "site_trail"):
        text = outsider.get(reverse(name)).text
        assert "WAKE" not in text
        assert "S-001" not in text
