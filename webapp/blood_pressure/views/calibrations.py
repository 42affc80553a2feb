"""Making, reading and withdrawing calibrations."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from signal_engine.blood_pressure import Pressures
from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import calibrating, charts
from webapp.blood_pressure.forms import CalibrationForm, ScopeForm
from webapp.blood_pressure.models import Calibration
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study


def create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.REVIEW_PRESSURES)
    scope_form = ScopeForm(request.GET, study=study)
    scope = scope_form.cleaned_data if scope_form.is_valid() else {}
    is_chosen = any(scope.values())
    pairs = calibrating.pairs_on_offer(study, **scope) if is_chosen else []
    return form_page(
        request,
        CalibrationForm(posted(request), pairs=pairs),
        partial(calibrating.calibration_fit, study=study, user=request.user, **scope),
        then=Calibration.get_absolute_url,
        saved="The calibration is in use.",
        template="blood_pressure/calibration_form.html",
        access=access,
        scope_form=scope_form,
        is_chosen=is_chosen,
        pairs=pairs,
        title="New calibration",
        action="Fit and use",
        back=reverse("pressure:overview", args=[pk]),
        section="pressure",
    )


@require_safe
def detail(request: SignedInRequest, pk: int) -> HttpResponse:
    calibration, access = fetch(request.user, Calibration, pk)
    rows = calibration.pairs.select_related("subject").order_by("pk")
    context = {
        "access": access,
        "calibration": calibration,
        "outdated": calibrating.outdated_pairs(calibration),
        "chart": charts.calibration_chart(calibration),
        "pairs": [
            (
                x,
                raw := Pressures(*x.raw_mmhg),
                calibration.fitted.apply(raw),
                Pressures(*x.reference_mmhg),
            )
            for x in rows
        ],
    }
    return render(request, "blood_pressure/calibration.html", context)


def withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    calibration, access = fetch(request.user, Calibration, pk, Permission.REVIEW_PRESSURES)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(calibrating.calibration_withdraw, calibration),
        then=calibration.get_absolute_url(),
        saved="The calibration was withdrawn.",
        access=access,
        title=f"Withdraw the calibration of {calibration}",
        lead="Its readings go back to the calibration before it, or to none.",
        action="Withdraw",
        is_destructive=True,
        back=calibration.get_absolute_url(),
        section="pressure",
    )
