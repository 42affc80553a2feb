"""The pages of a monitoring session and of a subject's seizures."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import AnnotationSet
from webapp.common.listing import ROWS_PER_PAGE
from webapp.imports.models import UploadStatus
from webapp.seizures import wording
from webapp.seizures.export import szcore_download
from webapp.seizures.summary import Summary
from webapp.studies.access import Access, fetch
from webapp.studies.models import Session, Subject


@require_safe
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk)
    if session.protocol_entry.analysis != SEIZURE_DETECTOR:
        raise Http404
    context = {
        **_context(request, Summary.of_session(session, request.user), access),
        "session": session,
        "set_aside": session.recordings.exclude(set_aside_reason="").order_by("pk"),
        "uploads": session.uploads.exclude(status=UploadStatus.IMPORTED).order_by("pk"),
    }
    return render(request, "seizures/session.html", context)


@require_safe
def subject_page(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk)
    summary = Summary.of_subject(subject, request.user)
    context = {
        **_context(request, summary, access),
        "subject": subject,
        "charts": wording.chart_data(summary),
        "diary": Paginator(summary.diary[::-1], ROWS_PER_PAGE).get_page(request.GET.get("diary")),
        "diary_sentence": wording.diary_sentence(summary),
    }
    return render(request, "seizures/subject.html", context)


def _context(request: SignedInRequest, summary: Summary, access: Access) -> dict[str, Any]:
    reported = {row.seizure.span for row in summary.diary if row.seizure}
    rows = [(each, each.span in reported) for each in summary.seizures]
    return {
        "access": access,
        "summary": summary,
        "headlines": wording.headlines(summary) if summary.counted else [],
        "cautions": list(wording.cautions(summary)),
        "seizures": Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")),
    }


@require_safe
def szcore(request: SignedInRequest, pk: int) -> HttpResponse:
    return szcore_download(fetch(request.user, AnnotationSet, pk)[0])
