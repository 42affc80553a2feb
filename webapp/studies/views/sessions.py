from django.apps import apps
from django.db.models import OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import form_page, posted
from webapp.common.listing import Listing, list_rows
from webapp.common.queries import of_each
from webapp.studies.access import Permission, fetch
from webapp.studies.forms import NewSessionForm, SessionForm
from webapp.studies.models import Session, Study, Subject


def list_sessions(request: HttpRequest, sessions: QuerySet[Session]) -> Listing:
    in_use = of_each(
        apps.get_model("recordings.Recording").objects.filter(
            session=OuterRef("pk"), set_aside_reason=""
        ),
        "COUNT",
    )
    return list_rows(
        request,
        sessions.prefetch_related("subject").annotate(recording_count=in_use),
        search_in=["subject__code", "protocol", "visit", "notes"],
        sort_by={
            "date": "date",
            "subject": "subject__code",
            "visit": "visit",
            "recordings": "recording_count",
        },
        default_sort="-date",
    )


@require_safe
def session_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    listing = list_sessions(request, Session.objects.filter(subject__study=study))
    return render(request, "studies/session_list.html", {"access": access, "listing": listing})


def session_create(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    initial = {"date": access.study.today(), **request.GET.dict()}
    return form_page(
        request,
        NewSessionForm(posted(request), initial=initial),
        Session(subject=subject).store,
        then=Session.get_absolute_url,
        saved="The session was added.",
        access=access,
        title=f"New session for {subject}",
        action="Add session",
        back=subject.get_absolute_url(),
        section="sessions",
    )


def session_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk, Permission.COLLECT)
    return form_page(
        request,
        SessionForm(posted(request), instance=session),
        session.store,
        version=session.version(),
        then=session.get_absolute_url(),
        saved="The session was saved.",
        access=access,
        title=f"Edit {session}",
        back=session.get_absolute_url(),
        section="sessions",
    )
