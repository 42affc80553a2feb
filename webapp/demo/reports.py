"""A simulated report of each kind, at each stage from draft to amendment."""

from collections.abc import Mapping
from typing import Any

from webapp.common.api_client import ApiClient
from webapp.demo.reviews import wait_for_run

_TEXTS = {
    "interpretation": "This text is simulated. A clinician writes here what the figures above mean "
    "for this subject, and what should follow.",
    "patient_note": (
        "This note is simulated. A clinician writes here, in everyday words, what comes next."
    ),
}


def write_reports(apis: Mapping[str, ApiClient], studies: Mapping[str, int], password: str) -> None:
    api = apis["clinician"]

    def start(code: str, protocol: str, place: int = 0) -> Any:
        study = studies[code]
        session = [x for x in api.rows(f"sessions/?study={study}") if x["protocol"] == protocol][
            place
        ]
        for recording in api.rows(f"recordings/?session={session['id']}"):
            wait_for_run(api, recording["id"])
        return api.send("POST", "reports/", study=study, session=session["id"])

    def sign(report: Any) -> None:
        if report["status"] == "draft":
            path = f"reports/{report['id']}/"
            api.send("PATCH", path, **_TEXTS)
            seen = api.send("GET", f"{path}content/")["digest"]
            api.send("POST", f"{path}sign/", password=password, meaning="author", seen=seen)

    sign(mwt := start("DEMO-MWT", "mwt", 1))
    if mwt["number"] == 1:
        api.send("PATCH", f"mwt/sessions/{mwt['session']}/day/", epworth_total=18)
        reason = "The Epworth score was entered wrongly."
        sign(api.send("POST", f"reports/{mwt['id']}/amend/", reason=reason))
    sign(start("DEMO-SZ", "seizures"))
    sign(start("DEMO-BP", "ambulatory"))
    for protocol in ("dialysis", "pressure"):
        start("DEMO-BP", protocol)
    api.send("POST", "reports/", study=studies["DEMO-BP"], device="EBP-SIM")
