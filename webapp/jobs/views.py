from collections.abc import Callable

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from webapp.accounts.models import SignedInRequest
from webapp.jobs import services
from webapp.jobs.models import Job
from webapp.studies.access import Permission, fetch


@require_safe
def status(request: SignedInRequest, pk: int) -> HttpResponse:
    """Polled while a job is active. When it ends, the page reloads to show what came of it."""
    job, _ = fetch(request.user, Job, pk)
    if not job.is_active:
        return HttpResponseClientRefresh()
    return render(request, "jobs/progress.html", {"job": job})


@require_POST
def cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, services.job_cancel)


@require_POST
def retry(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, services.job_retry)


def _act(request: SignedInRequest, pk: int, service: Callable[[Job], Job]) -> HttpResponse:
    job, access = fetch(request.user, Job, pk, Permission.ANALYSE)
    if job.is_for_admins:
        access.require(Permission.MANAGE)
    try:
        service(job)
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    back = request.POST.get("next", "")
    is_own_page = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if is_own_page else "home")
