"""Drafts, and whether a signed report still fits its data."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.reports.basis import basis_of, changes
from webapp.reports.blinding import blinded_sessions
from webapp.reports.kinds import VALIDATION
from webapp.reports.models import Report
from webapp.studies.models import Session, Study

_CHECKED_AT_ONCE = 25


def unsaved_draft(study: Study, session: Session | None, device: str = "") -> Report:
    kind = session.protocol_entry.report if session else VALIDATION
    return Report(study=study, session=session, kind=kind, device="" if session else device)


@write_transaction()
def report_start(
    *, study: Study, user: User, session: Session | None = None, device: str = ""
) -> Report:
    """If it has been started already, its newest version."""
    report = unsaved_draft(study, session, device)
    report.clean()
    if session and blinded_sessions(user).filter(session=session).exists():
        raise ValidationError(
            "You are blinded to a recording of this session until its review is final."
        )
    return report.versions().last() or report.store(created_by=user)


def require_draft(report: Report) -> None:
    report.refresh_from_db()
    if not report.is_draft:
        raise ValidationError("This version is signed and cannot change. Amend it instead.")


@write_transaction()
def report_interpret(report: Report, **texts: Any) -> Report:
    require_draft(report)
    return report.store(**texts)


@write_transaction()
def report_amend(report: Report, *, user: User, reason: str) -> Report:
    """The old version stands until the new one is signed."""
    report.refresh_from_db()
    if report.is_draft or report.versions().last() != report:
        raise ValidationError("Only the newest version can be amended, and only once it is signed.")
    kept = ("study", "kind", "session", "device", "interpretation", "patient_note")
    with because(reason):
        return Report(**{name: getattr(report, name) for name in kept}).store(
            number=report.number + 1, amends=report, amendment_reason=reason, created_by=user
        )


@write_transaction()
def draft_discard(report: Report, *, reason: str) -> None:
    require_draft(report)
    with because(reason):
        report.delete()


def changes_since_signing(report: Report) -> list[str]:
    if report.status != Report.Status.SIGNED:
        return []
    return changes(report.signature.document["basis"], basis_of(report))


def settle_flags(reports: QuerySet[Report]) -> None:
    """Bring `is_outdated` up to date, a page's worth at a time."""
    for report in reports.filter(needs_check=True)[:_CHECKED_AT_ONCE]:
        with write_transaction():
            report.refresh_from_db()
            flags = {"needs_check": False, "is_outdated": bool(changes_since_signing(report))}
            Report.objects.filter(pk=report.pk).update(**flags)
