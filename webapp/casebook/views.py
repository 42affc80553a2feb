from functools import partial
from typing import Any, NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.casebook import forms
from webapp.casebook.models import AdverseEvent, Deviation, Medication, Query
from webapp.casebook.services import query_reply
from webapp.common.forms import form_page, posted
from webapp.common.listing import list_rows
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study, Subject
from webapp.studies.row_pages import RowPages


class Chapter(NamedTuple):
    model: Any
    date_field: str
    searched: tuple[str, ...]

    @property
    def title(self) -> str:
        return str(self.model._meta.verbose_name_plural).capitalize()


CHAPTERS = {
    "adverse-events": Chapter(AdverseEvent, "began_on", ("term", "notes", "severity", "outcome")),
    "deviations": Chapter(Deviation, "happened_on", ("kind", "notes")),
    "medications": Chapter(Medication, "started_on", ("name", "dose", "indication")),
    "queries": Chapter(Query, "raised_at", ("question", "status")),
}

_pages = partial(
    RowPages,
    parent=Subject,
    home=lambda row: row.subject.get_absolute_url(),
    section="subjects",
    permission=Permission.COLLECT,
)
medications = _pages(forms.MedicationForm)
adverse_events = _pages(forms.AdverseEventForm)
deviations = _pages(forms.DeviationForm)


@require_safe
def casebook(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    if (chapter := CHAPTERS.get(request.GET.get("chapter", "adverse-events"))) is None:
        raise Http404
    listing = list_rows(
        request,
        chapter.model.objects.filter(subject__study=study).select_related("subject__study"),
        search_in=["subject__code", *chapter.searched],
        sort_by={"date": chapter.date_field, "subject": "subject__code"},
        default_sort="-date",
    )
    context = {"access": access, "listing": listing, "chapters": CHAPTERS, "chapter": chapter}
    return render(request, "casebook/list.html", context)


def query_create(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.QUERY)
    query = Query(subject=subject, raised_by=request.user)
    return form_page(
        request,
        forms.QueryForm(posted(request), instance=query),
        query.store,
        then=Query.get_absolute_url,
        saved="The query was raised. Coordinators see it on their home page.",
        access=access,
        title=f"New query about {subject}",
        action="Raise query",
        back=subject.get_absolute_url(),
        section="casebook",
    )


def query_page(request: SignedInRequest, pk: int) -> HttpResponse:
    query, access = fetch(request.user, Query, pk)
    return form_page(
        request,
        forms.ReplyForm(posted(request)),
        partial(query_reply, query, access),
        then=query.get_absolute_url(),
        template="casebook/query.html",
        access=access,
        query=query,
        replies=query.replies.select_related("author"),
    )
