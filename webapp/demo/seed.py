"""Builds the simulated studies through the API, so they meet the real upload and the real worker.

Each step looks before it acts: a start that was interrupted is finished by the next one.
"""

import secrets
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.utils import timezone

from device_bridge.simulators.mwt import write_trial
from webapp.accounts.models import User
from webapp.accounts.services import find_user, token_issue, user_create
from webapp.common.api_client import ApiClient
from webapp.demo import conduct, live, monitoring, pressures, sensors
from webapp.demo.bedside import log_trial
from webapp.demo.reports import write_reports
from webapp.demo.reviews import review_recording
from webapp.demo.script import LIGHTS_OUT_S, SESSIONS, DemoSession, DemoTrial
from webapp.studies.models import StudyRole

_STUDY = {
    "code": "DEMO-MWT",
    "title": "Simulated wakefulness study",
    "description": "Every subject, signal and scoring here comes from Auricle's simulator.",
    "is_simulated": True,
}
_SEE_IDENTITIES = (StudyRole.COORDINATOR, StudyRole.CLINICIAN)
# Blinded scoring takes two scorers.
_ROLE_BY_USERNAME = {role.value: role for role in StudyRole} | {"scorer2": StudyRole.SCORER}

_Uploaded = tuple[int, DemoTrial, int]
"""A recording's number, its plan and its seed."""


@dataclass(frozen=True)
class SignIn:
    role: StudyRole
    username: str
    password: str

    def __str__(self) -> str:
        return f"{self.role.label:<12}  username: {self.username:<12} password: {self.password}"


def create_accounts() -> list[SignIn]:
    """Passwords are random, and kept in the demo's folder."""
    sign_ins = []
    for username, role in _ROLE_BY_USERNAME.items():
        password = _password_of(username)
        if (user := find_user(username)) is None:
            user_create(username=username, password=password, is_site_admin=role is StudyRole.ADMIN)
        elif not user.check_password(password):
            user.store(password=make_password(password))
        if role is StudyRole.CLINICIAN:  # a signature needs a name
            User.objects.get(username=username).store(full_name="Demo clinician")
        sign_ins.append(SignIn(role, username, password))
    return sign_ins


def _password_of(username: str) -> str:
    return str(settings.HOME.remember(f"password-{username}", lambda: secrets.token_hex(6)))


def upload_study(address: str) -> None:
    finished = settings.HOME.root / "demo-study-uploaded"
    if finished.exists():
        return
    apis = {
        user.username: ApiClient(address, token_issue(user=user, name="Demo set-up")[1])
        for user in User.objects.filter(username__in=_ROLE_BY_USERNAME)
    }
    api = apis[StudyRole.ADMIN]
    first_day = date.fromisoformat(
        settings.HOME.remember("demo-day", lambda: timezone.now().date().isoformat())
    )
    study = _ensure_study(api, _STUDY)
    uploaded: list[_Uploaded] = []
    for index, plan in enumerate(SESSIONS):
        day = first_day - timedelta(days=plan.days_ago)
        uploaded += _upload_session(api, study, plan, day, 100 * index)
    for recording, trial, seed in uploaded:
        if trial.review:
            review_recording(apis, recording, trial.review, trial.script(seed))
    studies = {
        x.STUDY["code"]: _ensure_study(api, x.STUDY) for x in (monitoring, pressures, sensors)
    }
    monitoring.upload_study(apis, studies["DEMO-SZ"], first_day)
    pressures.upload_study(apis, studies["DEMO-BP"], first_day)
    sensors.upload_study(api, studies["DEMO-SENSOR"], first_day)
    for each_study in (study, *studies.values()):
        conduct.enrol_all(api, each_study, first_day)
    conduct.fill_casebook(apis, study, first_day)
    write_reports(apis, {"DEMO-MWT": study, **studies}, _password_of("clinician"))
    if not api.rows(f"trainings/?study={study}"):
        api.send("POST", "trainings/", study=study, within_subjects=["holdout"])
    for each in apis.values():
        each.send("DELETE", "auth/token/")
    finished.touch()


def prepare_live_study(address: str) -> None:
    admin = User.objects.get(username=StudyRole.ADMIN)
    api = ApiClient(address, token_issue(user=admin, name="Demo set-up")[1])
    live.set_up(api, _ensure_study(api, live.STUDY), timezone.now().date())
    api.send("DELETE", "auth/token/")


def _ensure_study(api: ApiClient, fields: dict[str, Any]) -> int:
    study: int = api.ensure("studies/", {}, "code", fields)["id"]
    for username, role in _ROLE_BY_USERNAME.items():
        rights = {
            "username": username,
            "role": role.value,
            "can_view_identities": role in _SEE_IDENTITIES,
        }
        api.ensure("memberships/", {"study": study}, "username", rights)
    return study


def _upload_session(
    api: ApiClient, study: int, plan: DemoSession, day: date, seed: int
) -> Iterator[_Uploaded]:
    subject = api.ensure(
        "subjects/", {"study": study}, "code", {"code": plan.subject, "sex": plan.sex}
    )
    fields = {"visit": plan.visit, "date": day.isoformat()}
    session = api.ensure("sessions/", {"subject": subject["id"]}, "visit", fields)
    if plan.trials:
        day_details = {"woke_at": "07:00", "epworth_total": plan.epworth_total}
        api.send("PATCH", f"mwt/sessions/{session['id']}/day/", **day_details)
    for index, trial in enumerate(plan.trials):
        lights_out = datetime.combine(day, time(9 + 2 * index, trial.late_min))
        log_trial(api, session["id"], index + 1, trial, lights_out, seed + index)
        start = lights_out - timedelta(seconds=LIGHTS_OUT_S)
        name = f"{plan.subject}_trial{index + 1}_simulated.edf"
        recording = _upload_trial(api, session["id"], trial, name, start, seed + index)
        yield recording, trial, seed + index


def _upload_trial(
    api: ApiClient, session: int, plan: DemoTrial, name: str, start: datetime, seed: int
) -> int:
    with tempfile.TemporaryDirectory() as folder:
        write_trial(Path(folder) / name, plan.script(seed), seed=seed, start=start)
        recording: int = api.upload(session, Path(folder) / name)["id"]
    if plan.is_confirmed:
        api.send("POST", f"recordings/{recording}/confirm/", profile_name="Simulator")
    return recording
