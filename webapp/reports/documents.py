"""A report as the one JSON document that its page, its PDFs and its hash are made from."""

import re
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied

from webapp.accounts.models import User
from webapp.common.formatting import day
from webapp.reports.basis import basis_of, medications_at
from webapp.reports.blinding import blinded_sessions
from webapp.reports.kinds import writer_of
from webapp.reports.models import REPORT_FORMAT_VERSION, Report
from webapp.studies.models import DataUse, Session, Site

Document = dict[str, Any]

_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")


def document_of(report: Report, reader: User) -> Document:
    return _draft(report, reader) if report.is_draft else report.signature.document


def _draft(report: Report, reader: User) -> Document:
    study, session = report.study, report.session
    if session and blinded_sessions(reader).filter(session=session).exists():
        raise PermissionDenied(
            "You are blinded to a recording of this session until its review is final."
        )
    basis = basis_of(report)  # first, so that a change made meanwhile flags the report
    content = asdict(writer_of(report.kind).content(report, reader))
    about = [*(_about(session) if session else ()), ("Study", f"{study.code}: {study.title}")]
    if session and session.subject.data_use != DataUse.USED:
        content["cautions"] = [
            "The subject has withdrawn, and their data is not to be used.",
            *content["cautions"],
        ]
    earlier = report.amends
    document: Document = _printable(
        content
        | {
            "format_version": REPORT_FORMAT_VERSION,
            "software": f"Auricle {settings.VERSION}",
            "letterhead": _letterhead(report),
            "study": study.code,
            "is_simulated": study.is_simulated,
            "subject": session.subject.code if session else report.device or "The device",
            "date": day(session.date) if session else "",
            "about": [*about, *content["about"]],
            "number": report.number,
            "amends": earlier
            and {"sha256": earlier.signature.sha256, "reason": report.amendment_reason},
            "interpretation": report.interpretation,
            "patient_note": " ".join(report.patient_note.split()),
            "signature": None,
            "sha256": "",
        }
    )
    return document | {"basis": basis}


def _about(session: Session) -> list[tuple[str, str]]:
    subject = session.subject
    visit = ", ".join(filter(None, [day(session.date), session.visit]))
    medications = "; ".join(each.headline for each in medications_at(session))
    return [
        ("Subject", ", ".join(filter(None, [subject.code, subject.sex]))),
        ("Session", visit + " (cancelled)" * session.is_cancelled),
        ("Medications", medications or "None on record"),
    ]


def _letterhead(report: Report) -> dict[str, str]:
    site = (report.subject and report.subject.site) or report.study.sites.first()
    site = site or Site(name=report.study.title)
    address = "\n".join(site.address.splitlines()[:4]) + " ".join(
        ["", *site.address.splitlines()[4:]]
    )
    return {"name": site.name, "address": address, "logo_png": site.logo_png, "paper": site.paper}


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        return _UNPRINTABLE.sub(" ", value.replace("\r\n", "\n"))
    if isinstance(value, dict):
        return {key: _printable(each) for key, each in value.items()}
    return list(map(_printable, value)) if isinstance(value, list | tuple) else value
