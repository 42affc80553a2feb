"""Freezing a report under a signature, and checking later that it is whole."""

import hashlib
import json
from collections.abc import Iterator
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from webapp.accounts.models import User
from webapp.accounts.services import require_password
from webapp.audit.actor import because
from webapp.audit.models import Action, AuditEntry
from webapp.audit.trail import write_transaction
from webapp.common.formatting import exact_moment
from webapp.recordings.keepers import remove_unkept
from webapp.recordings.originals import is_intact, keep_bytes
from webapp.reports.basis import basis_of, changes, digest, printed_identity
from webapp.reports.documents import Document, document_of
from webapp.reports.models import Report, Signature
from webapp.reports.pdf import Copy, typeset
from webapp.reports.services import require_draft
from webapp.studies.models import Subject

_CHANGED = "The report has changed since you opened it, so it was not signed. Read it again."


def obstacle(document: Document, signer: User) -> str:
    """What keeps a draft from being signed; blank if nothing does."""
    if not document["has_results"]:
        return "There are no results to sign yet."
    if not document["interpretation"].strip():
        return "Write the interpretation first."
    return (
        ""
        if signer.full_name
        else "A signature prints your full name. Enter it under your account."
    )


def report_sign(
    request: HttpRequest, report: Report, *, user: User, password: str, meaning: str, seen: str
) -> Report:
    """`seen` is the `digest` of the draft that the signer was shown."""
    with because("On signing a report."):
        require_password(request, user, password)
    require_draft(report)
    document = document_of(report, user)
    if seen != digest(document):
        raise ValidationError(_CHANGED)
    if cause := obstacle(document, user):
        raise ValidationError(cause)
    texts, now = (report.interpretation, report.patient_note), timezone.now()
    document["signature"] = {
        "name": user.full_name,
        "username": user.username,
        "time": exact_moment(now, report.study.time_zone),
        "utc": now.isoformat(),
        "meaning": Signature.Meaning(meaning).label,
    }
    content = json.dumps(document, sort_keys=True)
    signature = Signature(
        report=report,
        signer=user,
        meaning=meaning,
        signed_at=now,
        content=content,
        sha256=_sha256(content),
    )
    identity = printed_identity(report.subject) if report.subject else None
    copies = [x for x in copies_of(report) if identity or not x.is_named]
    pdfs = {each.value: typeset(signature.document, each, identity) for each in copies}
    with write_transaction():
        require_draft(report)
        if texts != (report.interpretation, report.patient_note) or changes(
            document["basis"], basis_of(report)
        ):
            raise ValidationError(_CHANGED)
        signature.store(files={name: keep_bytes(pdf) for name, pdf in pdfs.items()})
        if report.amends:
            report.amends.store(status=Report.Status.SUPERSEDED, is_outdated=False)
        return report.store(status=Report.Status.SIGNED)


def copies_of(report: Report) -> list[Copy]:
    return list(Copy) if report.session_id else [Copy.FULL]


def kept_files(signature: Signature) -> dict[str, str]:
    """Without those that were erased."""
    is_erased = bool((subject := signature.report.subject) and subject.is_erased)
    return {
        x: sha256 for x, sha256 in signature.files.items() if not (is_erased and Copy(x).is_named)
    }


def erase_named_copies(subject: Subject) -> None:
    files = Signature.objects.filter(report__session__subject=subject).values_list(
        "files", flat=True
    )
    named = [sha256 for each in files for name, sha256 in each.items() if Copy(name).is_named]
    transaction.on_commit(partial(remove_unkept, named))


def is_as_signed(signature: Signature) -> bool:
    """Its hash is in the trail, whose chain is what makes a forgery show."""
    entries = _signing_entries().filter(object_id=signature.pk)
    stated = {"sha256": signature.sha256, "files": signature.files, "report": signature.report_id}
    stated |= {"signer": signature.signer_id, "meaning": signature.meaning}
    return _sha256(signature.content) == signature.sha256 and any(
        all(entry.changes[name][1] == value for name, value in stated.items()) for entry in entries
    )


def signature_faults() -> Iterator[str]:
    for signature in Signature.objects.select_related("report__session__subject").iterator(20):
        if not is_as_signed(signature) or signature.report.is_draft:
            yield f"Signed report {signature.report_id} was altered."
        for name, sha256 in kept_files(signature).items():
            if not is_intact(sha256):
                yield (
                    f"The {name} PDF of signed report {signature.report_id} is missing or altered."
                )
    for entry in _signing_entries().exclude(object_id__in=Signature.objects.values("pk")):
        yield f"The signature of audit entry {entry.pk} was removed."


def _signing_entries() -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(object_type=Signature._meta.label_lower, action=Action.CREATED)


def _sha256(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()
