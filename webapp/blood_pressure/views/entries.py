"""Correcting what was entered, and acknowledging alerts."""

from functools import partial

from django.http import HttpResponse
from django.urls import reverse

from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import services
from webapp.blood_pressure.alerts import alerts_acknowledge, still_open
from webapp.blood_pressure.forms import ActionForm, CuffForm, SymptomForm
from webapp.blood_pressure.models import CuffReading, Symptom
from webapp.blood_pressure.views.sessions import back_to, fetch_session
from webapp.common.forms import form_page, posted
from webapp.studies.access import Permission, fetch


def cuff_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    row, access = fetch(request.user, CuffReading, pk, Permission.COLLECT)
    return form_page(
        request,
        CuffForm(posted(request), row=row),
        partial(services.cuff_save, row),
        version=row.version(),
        saved="The reading was saved.",
        title="Correct or exclude a reading",
        lead=f"{row.session}. {row.doubt}",
        **back_to(row.session, access),
    )


def symptom_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    row, access = fetch(request.user, Symptom, pk, Permission.COLLECT)
    return form_page(
        request,
        SymptomForm(posted(request), row=row),
        partial(services.symptom_save, row),
        version=row.version(),
        saved="The symptoms were saved.",
        title="Correct or exclude symptoms",
        lead=str(row.session),
        **back_to(row.session, access),
    )


def acknowledge(request: SignedInRequest, pk: int) -> HttpResponse:
    """Only the alerts that the form showed: one that came since must still be seen."""
    session, access = fetch_session(request, pk, Permission.COLLECT)
    alerts = list(still_open(session.pressure_alerts.order_by("taken_at", "pk")))
    ending = back_to(session, access)
    if "bedside" in request.GET:
        ending["then"] = ending["back"] = reverse("pressure:bedside", args=[pk])
    return form_page(
        request,
        ActionForm(posted(request), alerts=alerts),
        lambda alerts, action: alerts_acknowledge(
            session.pressure_alerts.filter(pk__in=alerts), user=request.user, action=action
        ),
        saved="Acknowledged.",
        title="Acknowledge alerts",
        lead=str(session),
        action="Acknowledge",
        **ending,
    )
