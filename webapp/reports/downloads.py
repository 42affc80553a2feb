"""A report's PDFs: typeset afresh for a draft, and as they were frozen once it is signed."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from webapp.audit.actor import because
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.recordings.originals import is_intact, original_path
from webapp.reports.basis import printed_identity
from webapp.reports.documents import document_of
from webapp.reports.models import Report
from webapp.reports.pdf import Copy, typeset
from webapp.reports.signing import copies_of, kept_files
from webapp.studies.access import Access, Permission


def offered_copies(report: Report, access: Access) -> list[Copy]:
    if report.is_draft:
        has_identity = bool(report.subject and report.subject.identities.exists())
        there = [each for each in copies_of(report) if has_identity or not each.is_named]
    else:
        there = [each for each in Copy if each in kept_files(report.signature)]
    return [x for x in there if access.allows(Permission.VIEW_IDENTITIES) or not x.is_named]


def report_download(report: Report, access: Access, name: str = Copy.FULL) -> HttpResponse:
    """`report` may be an unsaved draft."""
    if name not in list(Copy):
        raise Http404
    if (copy := Copy(name)).is_named:
        access.require(Permission.VIEW_IDENTITIES)
    if copy not in offered_copies(report, access):
        raise Http404
    identity = printed_identity(report.subject) if report.subject and copy.is_named else None
    if report.is_draft:
        content = typeset(document_of(report, access.membership.user), copy, identity)
    else:
        content = frozen_pdf(report, copy)
    with because(
        f"{report.get_kind_display()} report" + f", {copy} copy" * (copy is not Copy.FULL)
    ):
        record(Action.DOWNLOADED, report if report.pk else report.its_session)
        if identity:
            record(Action.VIEWED, identity)
    response = HttpResponse(content, content_type="application/pdf")
    response["Content-Disposition"] = str(
        content_disposition_header(True, _file_name(report, copy))
    )
    return response


def frozen_pdf(report: Report, copy: Copy) -> bytes:
    if not is_intact(sha256 := report.signature.files[copy]):
        raise PermissionDenied("The signed PDF is missing or altered. Restore it from a backup.")
    return original_path(sha256).read_bytes()


def _file_name(report: Report, copy: Copy) -> str:
    session = report.session
    parts = [report.get_kind_display().replace(" ", "_"), report.study]
    parts += [session.subject, session.date] if session else []
    if report.pk:
        parts += [f"v{report.number}", report.status, *[copy] * (copy is not Copy.FULL)]
    return "_".join(map(str, parts)) + ".pdf"
