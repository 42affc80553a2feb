"""Every route, with who may call it and what with."""

from dataclasses import dataclass, field

MEMBERS = {"coordinator", "scorer", "clinician", "admin", "monitor"}
WORKING = {"coordinator", "clinician", "admin"}
DECIDING = {"clinician", "admin"}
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


def form(name, allowed, row="", /, extra=(), **data):
    return [Call(name, method, allowed, row, data, extra) for method in ("get", "post")]


def resource(name, writers, row, change, /, **new):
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
    *page("viewer:page", MEMBERS, "recording"),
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
    *page("mwt:bedside", MEMBERS, "session"),
    Call("mwt:bedside_act", "post", WORKING, "session", {"number": 1, "note": "N"}),
    *form("mwt:day_edit", WORKING, "session", epworth_total=9, device_ahead_s=0),
    *form(
        "mwt:log_edit",
        WORKING,
        "session",
        extra=(1,),
        date="2026-03-02",
        lights_out_at="09:00",
        reason="R",
    ),
    *form("mwt:log_void", WORKING, "logged", reason="False start"),
    *form("mwt:note_remove", WORKING, "note", reason="Wrong trial"),
    *page("mwt:trend", MEMBERS, "subject"),
    *page("mwt:protocol", MEMBERS, "study"),
    *form("mwt:protocol_edit", ADMIN, "study"),
    *page("analysis:events_csv", MEMBERS, "annotations"),
    *page("analysis:labels", MEMBERS, "study"),
    *form("analysis:label_create", ADMIN, "study", name="spike", colour="red", tolerance="instant"),
    *form("analysis:label_edit", ADMIN, "label", colour="red", tolerance="instant"),
    *page("review:queue", SIGNED_IN),
    *page("review:list", MEMBERS, "study"),
    *form(
        "review:create",
        WORKING,
        "study",
        recordings="@spare",
        mode="independent",
        scorers="@newcomer",
    ),
    *page("review:review", MEMBERS, "review"),
    *form("review:cancel", WORKING, "review", reason="Wrong"),
    *form("review:scorer_add", WORKING, "review", person="@newcomer"),
    *page("review:workstation", {"scorer"}, "assignment"),
    *form("review:hand_over", WORKING, "assignment", person="@newcomer", reason="Away"),
    *form("review:reopen", DECIDING, "submitted", reason="Look again"),
    *page("review:recording_agreement", MEMBERS, "recording"),
    *page("review:study_agreement", MEMBERS, "study"),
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
    *page("api:annotation-set-csv", MEMBERS, "annotations"),
    *resource("label", ADMIN, "label", {"colour": "red"}, study="@study", name="spike"),
    Call("api:signal-page", "get", MEMBERS, "recording", query="?onset_s=0&duration_s=9&rows=0"),
    Call(
        "api:signal-measurement", "get", MEMBERS, "recording", query="?onset_s=0&duration_s=9&row=0"
    ),
    *resource(
        "montage",
        MEMBERS - {"monitor"},
        "montage",
        None,
        study="@study",
        name="N",
        rows=({"channel": "C"},),
    ),
    Call("api:montage-detail", "delete", ADMIN, "montage"),
    *resource(
        "review",
        WORKING,
        "review",
        None,
        recording="@spare",
        mode="independent",
        scorers=("admin",),
    ),
    Call("api:review-cancel", "post", WORKING, "review", {"reason": "Wrong"}),
    Call("api:review-add-scorer", "post", WORKING, "review", {"person": "admin"}),
    *resource("assignment", WORKING, "assignment", None),
    *page("api:assignment-marks", {"scorer"}, "assignment"),
    Call("api:assignment-marks", "post", {"scorer"}, "assignment", {"edits": ()}),
    Call("api:assignment-submit", "post", {"scorer"}, "assignment", {"revision": 1}),
    Call("api:assignment-reopen", "post", DECIDING, "submitted", {"reason": "Look again"}),
    Call("api:assignment-hand-over", "post", WORKING, "assignment", {"reason": "Away"}),
    Call(
        "api:agreement-sets",
        "get",
        MEMBERS,
        data={"reference": "@annotations", "compared": "@annotations"},
    ),
    Call("api:agreement-study", "get", MEMBERS, data={"study": "@study"}),
    *resource("mwt-protocol", ADMIN, "protocol", None, study="@study", reason="R"),
    *resource("mwt-log", WORKING, "logged", {"karolinska": 3}, session="@session", number=2),
    Call("api:mwt-log-marks", "post", WORKING, "logged", {"step": "blink"}),
    Call("api:mwt-session-day", "patch", WORKING, "session", {"epworth_total": 9}),
    *page("api:mwt-session-detail", MEMBERS, "session"),
    *page("api:mwt-session-report", MEMBERS, "session"),
    Call("jobs:cancel", "post", ADMIN, "training_job"),
    Call("api:job-cancel", "post", ADMIN, "training_job"),
    *page("api:run-quality", MEMBERS, "run"),
    *page("learning:models", MEMBERS, "study"),
    *page("learning:trainings", MEMBERS, "study"),
    *page("learning:training", MEMBERS, "training"),
    *page("learning:model", MEMBERS, "model"),
    *page("learning:model_card", MEMBERS, "model"),
    *page("learning:model_weights", ADMIN, "model"),
    *form("learning:model_add", ADMIN, "study", shipped="microsleep-eeg"),
    *form("learning:model_activate", ADMIN, "model", reason="Better"),
    *form("learning:default_activate", ADMIN, "study", reason="Worse"),
    *form("learning:roll_back", ADMIN, "study", reason="Worse"),
    *form("learning:rerun", ADMIN, "study"),
    *form("learning:training_create", ADMIN, "study"),
    *form("learning:testing_create", ADMIN, "study"),
    *resource("study-model", ADMIN, "model", None, study="@study", shipped="microsleep-eeg"),
    *page("api:study-model-weights", ADMIN, "model"),
    *resource("activation", ADMIN, "activation", None, study="@study", model=None, reason="Worse"),
    Call("api:activation-roll-back", "post", ADMIN, data={"study": "@study", "reason": "Worse"}),
    Call("api:activation-rerun", "post", ADMIN, data={"study": "@study"}),
    *resource("training", ADMIN, "training", None, study="@study", within_subjects=("holdout",)),
    Call("api:training-test", "post", ADMIN, data={"study": "@study", "model": None}),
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
