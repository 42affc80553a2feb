"""From a session with results to a signed report."""

from tests.webapp.calls import PASSWORD, patch, post
from webapp.reports.models import Report
from webapp.reports.services import report_start


def drafted(lab, session=None, text="Sleepy.", **fields):
    lab.users["clinician"].store(full_name=lab.users["clinician"].full_name or "Clinician One")
    fields = fields or {"session": session or lab.session}
    report = report_start(study=lab.study, user=lab.users["coordinator"], **fields)
    patch(
        lab.client("clinician"),
        f"/api/v1/reports/{report.pk}/",
        interpretation=text,
        patient_note=text[:900],
    )
    return Report.objects.get(pk=report.pk)


def content(lab, report):
    return lab.client("clinician").get(f"/api/v1/reports/{report.pk}/content/").json()


def try_sign(lab, report, **fields):
    fields = {
        "password": PASSWORD,
        "meaning": "author",
        "seen": content(lab, report)["digest"],
    } | fields
    return post(lab.client("clinician"), f"/api/v1/reports/{report.pk}/sign/", **fields)


def signed(lab, session=None, text="Sleepy.", **fields):
    report = drafted(lab, session, text, **fields)
    response = try_sign(lab, report)
    assert response.status_code == 200, response.json()
    return Report.objects.get(pk=report.pk)
