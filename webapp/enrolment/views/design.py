"""The pages on which a study is set up."""

from functools import partial

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.enrolment import forms
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study
from webapp.studies.row_pages import RowPages

_pages = partial(
    RowPages,
    parent=Study,
    home=lambda row: reverse("enrolment:design", args=[row.study_id]),
    section="design",
    permission=Permission.MANAGE,
    is_removable=True,
)
sites = _pages(forms.SiteForm)
groups = _pages(forms.GroupForm)
visits = _pages(forms.PlannedVisitForm, lead="A session with this name and protocol fulfils it.")
criteria = _pages(
    forms.CriterionForm, lead="Earlier screenings keep the wording they were made with."
)
consent_versions = _pages(forms.ConsentVersionForm)


@require_safe
def design(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    signed = Count("consents", filter=Q(consents__void_reason=""))
    context = {
        "access": access,
        "study": study,
        "visits": study.planned_visits.select_related("group"),
        "versions": study.consent_versions.annotate(signed_count=signed).order_by("effective_on"),
    }
    return render(request, "enrolment/design.html", context)
