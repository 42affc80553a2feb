"""What spans sessions: a study's rules and validation, and a subject's trend."""

from functools import partial

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from signal_engine.clinical import dialysis
from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import charts, kinds, services, validation_wording
from webapp.blood_pressure.alerts import still_open
from webapp.blood_pressure.forms import RulesForm
from webapp.blood_pressure.models import Alert, PressureRules
from webapp.blood_pressure.results import SessionResult
from webapp.blood_pressure.validation import Validation
from webapp.blood_pressure.wording import basis
from webapp.common.forms import form_page, posted
from webapp.common.listing import ROWS_PER_PAGE, list_rows
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Session, Study, Subject


@require_safe
def overview(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    sessions = Session.objects.filter(
        subject__study=study, protocol__in=kinds.WITH_READINGS, is_cancelled=False
    )
    listing = list_rows(
        request,
        sessions.select_related("subject__study"),
        search_in=["subject__code", "protocol", "visit", "pressure_plan__device"],
        sort_by={"date": "date", "subject": "subject__code"},
        default_sort="-date",
    )
    alerted = set(
        still_open(Alert.objects.filter(session__in=list(listing.page))).values_list(
            "session", flat=True
        )
    )
    context = {
        "access": access,
        "listing": listing,
        "rows": [
            (x, x.series and basis(x.series[0]), x.session.pk in alerted)
            for x in SessionResult.of_many(study, listing.page)
        ],
        "rules": PressureRules.of(study),
        "calibrations": Paginator(
            study.calibrations.select_related("subject").order_by("-pk"), 10
        ).get_page(request.GET.get("calibrations")),
    }
    return render(request, "blood_pressure/overview.html", context)


def rules_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    rules, url = PressureRules.of(study), reverse("pressure:overview", args=[pk])
    return form_page(
        request,
        RulesForm(posted(request), instance=rules),
        partial(services.rules_save, study),
        version=rules.version(),
        then=url,
        saved="The rules were saved.",
        template="blood_pressure/rules_form.html",
        access=access,
        title="Blood-pressure rules",
        lead="They hold for every session of the study, earlier ones too.",
        back=url,
        section="pressure",
    )


@require_safe
def validation_page(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    validations = Validation.by_device(study)
    shown = next(
        (x for x in validations if x.device == request.GET.get("device")),
        next(iter(validations), None),
    )
    context = {
        "access": access,
        "validations": validations,
        "validation": shown,
    }
    if shown:
        rows = [*((each, "") for each in shown.pairs), *shown.left_out]
        context |= {
            "charts": charts.validation_charts(shown),
            "cautions": list(validation_wording.cautions(shown)),
            "headlines": validation_wording.headlines(shown),
            "standards": validation_wording.against_standards(shown),
            "runs": {
                x.run.model_id: x.run for pair in shown.pairs if (x := pair.device.deflation)
            }.values(),
            "pairs": Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        }
    return render(request, "blood_pressure/validation.html", context)


@require_safe
def subject_page(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk)
    results = SessionResult.in_study(access.study, subject=subject)
    judged = [
        met
        for x in results
        if (met := [y.hypotensive for y in x.series if y.hypotensive is not None])
    ]
    low_count = sum(any(each) for each in judged)
    rows = [(each, basis(each)) for result in results[::-1] for each in result.series]
    context = {
        "access": access,
        "subject": subject,
        "rules": PressureRules.of(access.study),
        "trend": charts.subject_trend(results),
        "rows": Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "treatment_count": len(judged),
        "low_count": low_count,
        "is_frequent": low_count >= dialysis.FREQUENT_SHARE * len(judged) - 1e-9,
    }
    return render(request, "blood_pressure/subject.html", context)
