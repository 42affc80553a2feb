from functools import partial

from django.db.models import OuterRef
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import form_page, posted
from webapp.common.listing import list_rows
from webapp.common.queries import of_each
from webapp.studies import services
from webapp.studies.access import Permission, fetch
from webapp.studies.forms import IdentityForm, SubjectFilter, SubjectForm
from webapp.studies.models import Identity, Session, Study, Subject


@require_safe
def subject_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    filters = SubjectFilter(request.GET, study)
    own = Session.objects.filter(subject=OuterRef("pk"))
    subjects = filters.apply(study.subjects.select_related("site", "group"))
    listing = list_rows(
        request,
        subjects.annotate(session_count=of_each(own, "COUNT"), latest=of_each(own, "MAX", "date")),
        search_in=["code", "notes"],
        sort_by={
            **{each: each for each in ("code", "sex", "standing", "latest")},
            **{"site": "site__name", "group": "group__name", "sessions": "session_count"},
        },
        default_sort="code",
    )
    context = {"access": access, "listing": listing, "filters": filters}
    return render(request, "studies/subject_list.html", context)


def subject_create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.COLLECT)
    return form_page(
        request,
        SubjectForm(posted(request), instance=Subject(study=study)),
        Subject(study=study).store,
        then=Subject.get_absolute_url,
        saved="The subject was added.",
        access=access,
        title="New subject",
        action="Add subject",
        back=reverse("studies:subjects", args=[study.pk]),
        section="subjects",
    )


def subject_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    return form_page(
        request,
        SubjectForm(posted(request), instance=subject),
        subject.store,
        version=subject.version(),
        then=subject.get_absolute_url(),
        saved="The subject was saved.",
        access=access,
        title=f"Edit {subject}",
        back=subject.get_absolute_url(),
        section="subjects",
    )


@require_safe
def identity_page(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.VIEW_IDENTITIES)
    versions = services.identity_versions(subject)
    context = {"access": access, "subject": subject, "versions": versions}
    return render(request, "studies/identity.html", context)


def identity_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    needed = (Permission.COLLECT, Permission.VIEW_IDENTITIES)
    subject, access = fetch(request.user, Subject, pk, *needed)
    shown = [] if request.method == "POST" else services.identity_versions(subject)
    initial = model_to_dict(shown[0]) if shown else None
    return form_page(
        request,
        IdentityForm(posted(request), initial=initial, instance=Identity(subject=subject)),
        partial(services.identity_enter, subject=subject, user=request.user),
        then=reverse("studies:identity", args=[subject.pk]),
        saved="The identity was saved.",
        access=access,
        title=f"Identity of {subject}",
        lead="Only people with the identities permission can see this.",
        back=subject.get_absolute_url(),
        section="subjects",
    )
