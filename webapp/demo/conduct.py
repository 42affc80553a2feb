"""Gives each simulated study its design, enrolment and casebook."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from webapp.common.api_client import ApiClient

_SITE = {
    "name": "Simulated site A",
    "address": "No such place exists.\nEvery figure below is simulated.",
}
_GROUPS = ("Simulated arm 1", "Simulated arm 2")
_CRITERIA = (("inclusion", "Aged 18 or over"), ("exclusion", "An ear infection in the last month"))
_MWT_VISITS = (("Baseline", 0, 0, 3), ("Week 2", 14, 3, 3), ("Week 4", 28, 5, 5))


def enrol_all(api: ApiClient, study: int, today: date) -> None:
    """On the day of their baseline, or else of their first session."""
    own = {"study": study}
    site = api.ensure("sites/", own, "name", _SITE)["id"]
    groups = [api.ensure("groups/", own, "name", {"name": x, "target": 6})["id"] for x in _GROUPS]
    version = {"name": "1.0", "effective_on": str(today - timedelta(90)), "summary": "Simulated."}
    form = api.ensure("consent-forms/", own, "name", version)["id"]
    criteria = [api.ensure("criteria/", own, "text", {"kind": x, "text": y}) for x, y in _CRITERIA]
    sessions = api.rows(f"sessions/?study={study}")
    for at, subject in enumerate(api.rows(f"subjects/?study={study}")):
        theirs = [each for each in sessions if each["subject"] == subject["id"]]
        if subject["standing"] == "enrolled" or not theirs:
            continue
        first = min(each["date"] for each in theirs)
        baseline = next((x["date"] for x in theirs if x["visit"] == "Baseline"), first)
        path = f"subjects/{subject['id']}"
        api.ensure(
            "consents/", {"subject": subject["id"]}, "form", {"form": form, "signed_on": first}
        )
        api.send("POST", f"{path}/screen/", screened_on=first, applying=[criteria[0]["id"]])
        api.send("POST", f"{path}/enrol/", enrolled_on=baseline, site=site, group=groups[at % 2])
    api.send("PATCH", f"studies/{study}/", requires_consent=True)


def fill_casebook(apis: Mapping[str, ApiClient], study: int, today: date) -> None:
    """Of the MWT study, which also gets a schedule and a subject who has yet to consent."""
    api = apis["admin"]
    for name, day, early, late in _MWT_VISITS:
        visit = {"name": name, "day": day, "early_days": early, "late_days": late}
        api.ensure("planned-visits/", {"study": study}, "name", visit)
    api.ensure("subjects/", {"study": study}, "code", {"code": "SIM-007"})
    first, second = api.rows(f"sessions/?study={study}")[:2]

    def enter(who: str, path: str, session: dict[str, Any], **fields: Any) -> None:
        key = next(iter(fields))
        apis[who].ensure(
            path, {"subject": session["subject"]}, key, fields | {"session": session["id"]}
        )

    began = str(today - timedelta(60))
    enter(
        "coordinator",
        "medications/",
        second,
        name="Simulated medicine",
        dose="100 mg each morning",
        started_on=began,
    )
    enter(
        "coordinator",
        "adverse-events/",
        second,
        term="Redness behind the ear",
        began_on=second["date"],
        relation="probable",
    )
    enter(
        "coordinator",
        "deviations/",
        first,
        notes="A fire drill delayed trial 4.",
        happened_on=first["date"],
    )
    enter(
        "monitor",
        "queries/",
        first,
        question="Was the electrode that came off in trial 2 replaced?",
    )
