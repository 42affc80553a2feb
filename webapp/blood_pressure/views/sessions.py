"""A session's results, its bedside page and its plan."""

from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis.services import runs_newest_first
from webapp.blood_pressure import charts, kinds, services, wording
from webapp.blood_pressure.alerts import still_open
from webapp.blood_pressure.calibrating import outdated_pairs
from webapp.blood_pressure.export import readings_download
from webapp.blood_pressure.forms import CuffForm, PlanForm, SymptomForm
from webapp.blood_pressure.models import CuffReading, Method, Plan, Symptom
from webapp.blood_pressure.readings import State
from webapp.blood_pressure.results import Series, SessionResult
from webapp.blood_pressure.schedule import Standing
from webapp.blood_pressure.validation import Exclusions
from webapp.common.forms import form_page, posted
from webapp.common.listing import ROWS_PER_PAGE
from webapp.imports.models import UploadStatus
from webapp.studies.access import Access, Permission, fetch, unhidden
from webapp.studies.models import Session


def fetch_session(
    request: SignedInRequest, pk: int, *permissions: Permission
) -> tuple[Session, Access]:
    session, access = fetch(request.user, Session, pk, *permissions)
    if session.protocol not in kinds.WITH_READINGS:
        raise Http404
    return session, access


def back_to(session: Session, access: Access) -> dict[str, Any]:
    """For a form that returns to its session."""
    url = session.get_absolute_url()
    return {"then": url, "back": url, "access": access, "section": "sessions"}


def files_context(request: SignedInRequest, session: Session) -> dict[str, Any]:
    kind = session.protocol_entry.analysis
    recordings = session.recordings.select_related("preparation").order_by("pk")
    return {
        "recordings": [
            (each, unhidden(request.user, runs_newest_first(each, kind)).first())
            for each in recordings
        ],
        "uploads": session.uploads.exclude(status=UploadStatus.IMPORTED).order_by("pk"),
    }


def _context(result: SessionResult, access: Access) -> dict[str, Any]:
    alerts = result.session.pressure_alerts.select_related("acknowledged_by").order_by(
        "taken_at", "pk"
    )
    return {
        "access": access,
        "session": result.session,
        "result": result,
        "zone": access.study.time_zone,
        "open_alerts": list(still_open(alerts)),
        "past_alerts": alerts.exclude(acknowledged_at=None),
        "cautions": list(wording.cautions(result)),
    }


def _panel(series: Series) -> dict[str, Any]:
    rows = [each.deflation for each in series.readings if each.deflation]
    return {
        "series": series,
        "headlines": list(wording.headlines(series)),
        "basis": wording.basis(series),
        "runs": list({each.run.model_id: each.run for each in rows}.values()),
        "calibrations": {
            x: outdated_pairs(x) for x in {y.calibration for y in series.readings} if x
        },
        "is_published": any(each.method == Method.PUBLISHED for each in series.readings),
    }


@require_safe
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request, pk)
    result = SessionResult.of(session)
    is_validation = session.protocol == kinds.VALIDATION
    exclusions = Exclusions(access.study) if result.pairs else None
    context = {
        **_context(result, access),
        **files_context(request, session),
        "panels": [_panel(each) for each in result.series],
        "trend": charts.session_trend(result),
        "readings": Paginator(result.readings, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "pairs": [(each, exclusions.reason(each)) for each in result.pairs] if exclusions else [],
        "is_validation": is_validation,
        "imports": session.cuff_imports.select_related("created_by").order_by("pk"),
        "to_review": next(
            (
                x
                for x in result.readings
                if x.deflation and x.state in (State.AUTOMATIC, State.QUESTIONED)
            ),
            None,
        ),
    }
    return render(request, "blood_pressure/session.html", context)


def bedside(request: SignedInRequest, pk: int) -> HttpResponse:
    """Both of its forms post here, so that a refusal is shown among what is due."""
    session, access = fetch_session(request, pk, *[Permission.COLLECT] * (request.method == "POST"))
    result, is_symptom = SessionResult.of(session), "symptom" in request.POST
    cuff, symptom = CuffReading(session=session), Symptom(session=session)
    forms: dict[str, Any] = {
        "cuff_form": CuffForm(None if is_symptom else posted(request), row=cuff),
        "symptom_form": SymptomForm(posted(request) if is_symptom else None, row=symptom),
    }
    return form_page(
        request,
        forms["symptom_form" if is_symptom else "cuff_form"],
        partial(services.symptom_save, symptom)
        if is_symptom
        else partial(services.cuff_save, cuff),
        then=request.path,
        saved="The symptoms were noted." if is_symptom else "The reading was saved.",
        template="blood_pressure/bedside.html",
        next_slot=next((each for each in result.slots if each.is_open), None),
        missed_count=sum(
            each.standing in (Standing.MISSED, Standing.FAILED) for each in result.slots
        ),
        latest=[each for each in result.readings if each.taken_at][:-7:-1],
        **forms,
        **_context(result, access),
    )


@require_POST
def start(request: SignedInRequest, pk: int) -> HttpResponse:
    services.plan_start(fetch_session(request, pk, Permission.COLLECT)[0])
    return redirect("pressure:bedside", pk)


def plan_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request, pk, Permission.COLLECT)
    return form_page(
        request,
        PlanForm(posted(request), session=session),
        partial(services.plan_save, session),
        version=Plan.of(session).version(),
        saved="The plan was saved.",
        title=f"Plan of {session}",
        **back_to(session, access),
    )


@require_safe
def readings_csv(request: SignedInRequest, pk: int) -> HttpResponse:
    return readings_download(SessionResult.of(fetch_session(request, pk)[0]))
