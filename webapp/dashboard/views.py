from datetime import timedelta
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods, require_safe

from webapp.accounts.models import SignedInRequest, User
from webapp.analysis.models import Run
from webapp.common.listing import searched_for
from webapp.common.queries import row_by_row
from webapp.dashboard import progress, search
from webapp.dashboard.attention import needing_attention, scoped
from webapp.dashboard.months import first_of_month, weeks_of
from webapp.dashboard.timeline import timeline
from webapp.enrolment.gate import collection_bar
from webapp.enrolment.schedule import visits_of
from webapp.enrolment.services import NOT_YET_IN
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study, Subject
from webapp.studies.totals import is_large, recent_totals
from webapp.studies.views.sessions import list_sessions

_RECENT_RUNS = 8


def _activity(user: User, study: Study | None) -> dict[str, Any]:
    runs = row_by_row(scoped(user, Run, study)).order_by("-pk")
    runs = runs.prefetch_related("job", Run.study_path)
    return {"groups": needing_attention(user, study), "recent_runs": runs[:_RECENT_RUNS]}


@require_safe
def home(request: SignedInRequest) -> HttpResponse:
    memberships = request.user.memberships.select_related("study").order_by("study__code")
    locked = (
        [] if request.user.has_totp else [x.study for x in memberships if x.study.requires_totp]
    )
    context = {"memberships": memberships, "locked": locked, **_activity(request.user, None)}
    return render(request, "dashboard/home.html", context)


@require_safe
def study_overview(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    totals = recent_totals(study, "overview", partial(progress.overview, study))
    context = {
        "access": access,
        "is_large": is_large(study),
        **totals,
        **_activity(request.user, study),
    }
    return render(request, "dashboard/study.html", context)


@require_safe
def study_outcomes(request: SignedInRequest, pk: int) -> HttpResponse:
    """A part of the overview that comes after the rest."""
    _, access = fetch(request.user, Study, pk, Permission.SEE_OUTCOMES)
    return render(
        request, "dashboard/outcomes.html", {"access": access, **progress.outcomes(access)}
    )


@require_safe
def subject_page(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk)
    entries = (subject.adverseevents, subject.deviations, subject.medications, subject.queries)
    context = {
        "access": access,
        "subject": subject,
        "listing": list_sessions(request, subject.sessions.all()),
        "bar": collection_bar(subject, access.study.today()),
        "is_before": subject.standing in NOT_YET_IN,
        "has_criteria": access.study.criteria.exists(),
        "consents": subject.consents.select_related("form").order_by("-signed_on", "-pk"),
        "visits": visits_of(subject),
        "entries": [entry for rows in entries for entry in rows.order_by("-pk")],
        "timeline": timeline(subject, request.user),
    }
    return render(request, "dashboard/subject.html", context)


@require_safe
def calendar(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    first = first_of_month(request.GET.get("month", ""), study)
    weeks, is_cut = weeks_of(study, first)
    context = {
        "access": access,
        "first": first,
        "weeks": weeks,
        "is_cut": is_cut,
        "today": study.today(),
    }
    context |= {"earlier": first - timedelta(1), "later": first + timedelta(31)}
    return render(request, "dashboard/calendar.html", context)


@require_http_methods(["GET", "POST"])
def study_search(request: SignedInRequest, pk: int) -> HttpResponse:
    _, access = fetch(request.user, Study, pk)
    words = searched_for(request)
    found = [each for each in search.hits(request, access) if each[1]] if words else []
    context = {"access": access, "words": words, "found": found, "shown": search.SHOWN}
    return render(request, "dashboard/search.html", context)
