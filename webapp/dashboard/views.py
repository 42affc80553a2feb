from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest, User
from webapp.analysis.models import Run
from webapp.dashboard.attention import needing_attention, scoped
from webapp.jobs.models import JobStatus
from webapp.recordings.models import Recording
from webapp.studies.access import fetch
from webapp.studies.models import Session, Study, Subject

_RECENT_RUNS = 8


def _activity(user: User, study: Study | None) -> dict[str, Any]:
    runs = scoped(user, Run, study).select_related("job").order_by("-pk")
    return {"groups": needing_attention(user, study), "recent_runs": runs[:_RECENT_RUNS]}


@require_safe
def home(request: SignedInRequest) -> HttpResponse:
    memberships = request.user.memberships.select_related("study").order_by("study__code")
    context = {"memberships": memberships, **_activity(request.user, None)}
    return render(request, "dashboard/home.html", context)


@require_safe
def study_overview(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    user = request.user
    counts = {
        "subjects": scoped(user, Subject, study).count(),
        "sessions": scoped(user, Session, study).filter(is_cancelled=False).count(),
        "recordings": scoped(user, Recording, study).filter(set_aside_reason="").count(),
        "runs": scoped(user, Run, study).filter(job__status=JobStatus.DONE).count(),
    }
    context = {"access": access, "counts": counts, **_activity(user, study)}
    return render(request, "dashboard/study.html", context)
