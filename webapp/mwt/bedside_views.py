"""The bedside page, and the forms that correct its log."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, HttpResponseBadRequest
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.mwt import bedside, wording
from webapp.mwt.bedside_forms import ActionForm, DayForm, LogForm, PreparationForm
from webapp.mwt.deviations import deviations
from webapp.mwt.models import LoggedMark, LoggedTrial, MwtDay
from webapp.mwt.results import session_result
from webapp.mwt.views import fetch_session
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.models import Session


@require_safe
def bedside_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request.user, pk)
    result = session_result(session, request.user)
    turn = bedside.current_turn(session, result.protocol)
    trial = turn.trial
    marked_at = {mark.step: mark.at for mark in trial.marks.all()} if trial.pk else {}
    context = {
        "access": access,
        "session": session,
        "result": result,
        "zone": access.study.time_zone,
        "now": timezone.now(),
        "turn": turn,
        "trial": trial,
        "is_finished": turn.is_extra and not trial.pk and "extra" not in request.GET,
        # Until the next trial is being prepared, a note is about the last.
        "noted_number": trial.number if trial.pk else max(result.log, default=trial.number),
        "form": PreparationForm(initial={"checked": trial.checked, "karolinska": trial.karolinska}),
        "steps": [(step, marked_at.get(step)) for step in LoggedMark.Step],
        "endings": LoggedTrial.Ending,
        "epworth": wording.epworth(result),
        "deviations": deviations(result),
        "voided": session.mwt_log.exclude(void_reason=""),
    }
    return render(request, "mwt/bedside.html", context)


@require_POST
def bedside_act(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request.user, pk)
    access.require(Permission.COLLECT)
    form, is_from_script = ActionForm(request.POST), not request.accepts("text/html")
    try:
        if not form.is_valid():
            raise ValidationError([str(each[0]) for each in form.errors.values()])
        _act(session, **form.cleaned_data)
    except ValidationError as refusal:
        if is_from_script:
            return HttpResponseBadRequest(refusal.messages[0], content_type="text/plain")
        messages.error(request, f"Not logged. {refusal.messages[0]}")
    return HttpResponse(status=204) if is_from_script else redirect("mwt:bedside", session.pk)


@write_transaction()
def _act(session: Session, *, number: int, **pressed: Any) -> None:
    logged = bedside.logged_trial(session, number)
    # A page from before lights-out must not rewrite what was checked then.
    if pressed["has_preparation"] and not logged.lights_out_at:
        logged.store(checked=pressed["checked"], karolinska=pressed["karolinska"])
    for name in ("step", "note"):
        if pressed[name]:
            bedside.mark_add(logged, **{name: pressed[name]})
    if pressed["lights_out"]:
        bedside.lights_out(logged)
    if pressed["ending"]:
        bedside.lights_on(logged, pressed["ending"])


def _about(session: Session, access: Access) -> dict[str, Any]:
    url = reverse("mwt:bedside", args=[session.pk])
    return {"then": url, "back": url, "access": access, "section": "sessions"}


def day_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request.user, pk)
    access.require(Permission.COLLECT)
    day = MwtDay.of_session(session)
    return form_page(
        request,
        DayForm(posted(request), instance=day),
        partial(bedside.day_save, session),
        version=day.version(),
        saved="The day's details were saved.",
        title=f"The day of {session}",
        **_about(session, access),
    )


def log_edit(request: SignedInRequest, pk: int, number: int) -> HttpResponse:
    session, access = fetch_session(request.user, pk)
    access.require(Permission.COLLECT)
    if not 1 <= number <= 99:
        raise Http404
    logged = bedside.logged_trial(session, number)

    def save(reason: str, **fields: Any) -> None:
        with because(reason):
            bedside.log_save(logged, **fields)

    return form_page(
        request,
        LogForm(posted(request), logged=logged),
        save,
        version=logged.version(),
        saved="The log was saved.",
        title=f"Trial {number} in the bedside log",
        lead=f"Times are by the bedside page's clock, in {access.study.time_zone}.",
        remove_url=logged.pk and reverse("mwt:log_void", args=[logged.pk]),
        **_about(session, access),
    )


def log_void(request: SignedInRequest, pk: int) -> HttpResponse:
    logged, access = fetch(request.user, LoggedTrial, pk, Permission.COLLECT)

    def void(reason: str) -> None:
        with because(reason):
            bedside.log_save(logged, void_reason=reason)

    return form_page(
        request,
        ReasonForm(posted(request)),
        void,
        saved=f"Trial {logged.number} can now be run again.",
        title=f"Strike trial {logged.number} from the log",
        lead="For a false start. It stays on record, but no longer counts.",
        action="Strike it",
        is_destructive=True,
        **_about(logged.session, access),
    )


def note_remove(request: SignedInRequest, pk: int) -> HttpResponse:
    mark, access = fetch(request.user, LoggedMark, pk, Permission.COLLECT)

    def remove(reason: str) -> None:
        with because(reason):
            mark.delete()

    return form_page(
        request,
        ReasonForm(posted(request)),
        remove,
        saved="The note was removed.",
        title=f"Remove a note from trial {mark.trial.number}",
        lead=f"“{mark.words}” leaves the log, the traces and the report. The audit trail keeps it.",
        action="Remove note",
        is_destructive=True,
        **_about(mark.trial.session, access),
    )
