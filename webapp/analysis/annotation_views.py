"""The pages of annotation sets from files and from people."""

from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis import annotations
from webapp.analysis.export import events_download
from webapp.analysis.models import AnnotationSet
from webapp.analysis.views import list_events
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.recordings.views import recording_context
from webapp.studies.access import Access, Permission, fetch


def _fetch_imported(
    request: SignedInRequest, pk: int, *needed: Permission
) -> tuple[AnnotationSet, Access]:
    annotation_set, access = fetch(request.user, AnnotationSet, pk, *needed)
    if not annotation_set.source_sha256:
        raise Http404
    return annotation_set, access


@require_safe
def annotations_page(request: SignedInRequest, pk: int) -> HttpResponse:
    annotation_set, access = fetch(request.user, AnnotationSet, pk)
    if annotation_set.run_id:
        return redirect(annotation_set)
    readable, withheld_count = annotations.readable_events(annotation_set, access)
    notices = [*annotations.mismatches(annotation_set), *annotation_set.warnings]
    if annotation_set.withdrawn_reason:
        notices.insert(0, f"Withdrawn: {annotation_set.withdrawn_reason}")
    if not annotation_set.fits_time_axis:
        notices.append("The recording's rate was corrected afterwards, so these times are wrong.")
    context = {
        **recording_context(annotation_set.recording, access),
        "annotation_set": annotation_set,
        "notices": notices,
        "has_free_text": readable.filter(may_identify=True).exists(),
        "withheld_count": withheld_count,
        "listing": list_events(request, readable),
    }
    return render(request, "analysis/annotations.html", context)


@require_safe
def annotations_csv(request: SignedInRequest, pk: int) -> HttpResponse:
    return events_download(*fetch(request.user, AnnotationSet, pk))


@require_POST
def annotations_clear(request: SignedInRequest, pk: int) -> HttpResponse:
    annotation_set, _ = _fetch_imported(request, pk, Permission.COLLECT, Permission.VIEW_IDENTITIES)
    annotation_set.store(text_is_cleared=request.POST.get("cleared") == "yes")
    messages.success(request, "Who can read these annotations was changed.")
    return redirect(annotation_set)


def annotations_withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    annotation_set, access = _fetch_imported(request, pk, Permission.COLLECT)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(annotations.annotation_set_withdraw, annotation_set),
        then=annotation_set.recording.get_absolute_url(),
        saved="The annotations were withdrawn.",
        access=access,
        title="Withdraw annotations",
        lead=f"{annotation_set} will no longer be shown. The events and their file are kept.",
        action="Withdraw",
        is_destructive=True,
        back=annotation_set.get_absolute_url(),
        section="recordings",
    )
