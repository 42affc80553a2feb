from functools import partial

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.audit.actor import because
from webapp.audit.display import trail_context, trail_csv
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.common.forms import form_page, posted
from webapp.common.listing import list_rows
from webapp.studies import services
from webapp.studies.access import Permission, fetch, require_site_admin, visible_trail
from webapp.studies.forms import StudyForm
from webapp.studies.models import Study


@require_safe
def study_list(request: SignedInRequest) -> HttpResponse:
    memberships = request.user.memberships.select_related("study")
    listing = list_rows(
        request,
        memberships.annotate(subject_count=Count("study__subjects")),
        search_in=["study__code", "study__title"],
        sort_by={
            "code": "study__code",
            "title": "study__title",
            "role": "role",
            "subjects": "subject_count",
        },
        default_sort="code",
    )
    return render(request, "studies/study_list.html", {"listing": listing})


def study_create(request: SignedInRequest) -> HttpResponse:
    require_site_admin(request.user)
    return form_page(
        request,
        StudyForm(posted(request), initial={"requires_consent": True}),
        partial(services.study_create, creator=request.user),
        then=Study.get_absolute_url,
        saved="The study was created, with you as its admin.",
        title="New study",
        action="Create study",
        back=reverse("studies:list"),
        section="studies",
    )


def study_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    return form_page(
        request,
        StudyForm(posted(request), instance=study),
        partial(services.study_update, study, user=request.user),
        version=study.version(),
        then=study.get_absolute_url(),
        saved="The study's settings were saved.",
        access=access,
        title="Study settings",
        back=study.get_absolute_url(),
        section="settings",
    )


@require_safe
def study_trail(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.READ_AUDIT)
    entries = visible_trail(request.user).filter(study_id=study.pk)
    context = {"access": access, **trail_context(request, entries, study.time_zone)}
    return render(request, "audit/study.html", context)


@require_safe
def study_trail_csv(request: SignedInRequest, pk: int) -> HttpResponse:
    study, _ = fetch(request.user, Study, pk, Permission.READ_AUDIT)
    entries = visible_trail(request.user).filter(study_id=study.pk)
    response = trail_csv(request, entries, study.time_zone, f"{study}_audit_trail.csv")
    with because("Audit trail"):
        record(Action.DOWNLOADED, study)
    return response
