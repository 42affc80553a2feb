from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.common.listing import list_rows
from webapp.reports import services, signing
from webapp.reports.basis import digest
from webapp.reports.documents import document_of
from webapp.reports.downloads import offered_copies, report_download
from webapp.reports.forms import InterpretationForm, ReportFilter, SigningForm
from webapp.reports.models import Report
from webapp.studies.access import Access, Permission, fetch, unhidden
from webapp.studies.models import Session, Study


@require_safe
def report_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    services.settle_flags(study.reports.all())
    reports, filters = unhidden(request.user, study.reports.all()), ReportFilter(request.GET)
    if status := filters.is_valid() and filters.cleaned_data["status"]:
        reports = (
            reports.filter(is_outdated=True)
            if status == "outdated"
            else reports.filter(status=status)
        )
    listing = list_rows(
        request,
        reports.select_related("session__subject", "signature__signer").defer("signature__content"),
        search_in=["session__subject__code", "kind", "device", "interpretation"],
        sort_by={
            "made": "pk",
            "subject": "session__subject__code",
            "signed": "signature__signed_at",
        },
        default_sort="-made",
    )
    return render(
        request, "reports/list.html", {"access": access, "listing": listing, "filters": filters}
    )


@require_POST
def start_for_session(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk, Permission.COLLECT)
    try:
        return redirect(
            services.report_start(study=access.study, user=request.user, session=session)
        )
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        return redirect(session)


@require_POST
def start_for_device(request: SignedInRequest, pk: int) -> HttpResponse:
    study, _ = fetch(request.user, Study, pk, Permission.COLLECT)
    device = request.POST.get("device", "").replace("\0", "")[:80]
    return redirect(services.report_start(study=study, user=request.user, device=device))


def _context(report: Report, access: Access) -> dict[str, Any]:
    document = document_of(report, access.membership.user)
    return {
        "access": access,
        "report": report,
        "session": report.session,
        "document": document,
        "obstacle": signing.obstacle(document, access.membership.user),
        "versions": list(report.versions()),
        "copies": offered_copies(report, access),
        "changes": services.changes_since_signing(report),
        "is_altered": not (report.is_draft or signing.is_as_signed(report.signature)),
    }


@require_safe
def report_page(request: SignedInRequest, pk: int) -> HttpResponse:
    return render(request, "reports/report.html", _context(*fetch(request.user, Report, pk)))


@require_safe
def report_pdf(request: SignedInRequest, pk: int, copy: str) -> HttpResponse:
    return report_download(*fetch(request.user, Report, pk), copy)


def interpret(request: SignedInRequest, pk: int) -> HttpResponse:
    report, access = fetch(request.user, Report, pk, Permission.SIGN)
    return form_page(
        request,
        InterpretationForm(posted(request), report),
        partial(services.report_interpret, report),
        version=report.version(),
        then=report.get_absolute_url(),
        saved="The interpretation was saved.",
        template="reports/report.html",
        action="Save",
        **_context(report, access),
    )


def sign(request: SignedInRequest, pk: int) -> HttpResponse:
    report, access = fetch(request.user, Report, pk, Permission.SIGN)
    context = _context(report, access)
    return form_page(
        request,
        SigningForm(posted(request)),
        partial(signing.report_sign, request, report, user=request.user),
        then=report.get_absolute_url(),
        saved="The report is signed and frozen.",
        template="reports/sign.html",
        action="Sign",
        seen=digest(context["document"]),
        **context,
    )


def amend(request: SignedInRequest, pk: int) -> HttpResponse:
    report, access = fetch(request.user, Report, pk, Permission.SIGN)
    form = ReasonForm(posted(request))
    form.fields["reason"].help_text = "Printed on the new version."
    return form_page(
        request,
        form,
        partial(services.report_amend, report, user=request.user),
        then=Report.get_absolute_url,
        access=access,
        title="Amend the report",
        lead=f"This starts version {report.number + 1} as a draft, from the data as it is now. "
        f"Version {report.number} is kept, and stands until the new one is signed.",
        action="Start the amendment",
        back=report.get_absolute_url(),
        section="reports",
    )


def discard(request: SignedInRequest, pk: int) -> HttpResponse:
    report, access = fetch(request.user, Report, pk, Permission.COLLECT)
    if report.interpretation or report.amends_id:
        access.require(Permission.SIGN)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(services.draft_discard, report),
        then=reverse("reports:list", args=[report.study_id]),
        saved="The draft was discarded.",
        access=access,
        title="Discard the draft",
        action="Discard",
        is_destructive=True,
        back=report.get_absolute_url(),
        section="reports",
    )
