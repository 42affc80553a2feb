"""What load balancers and monitors ask, and the answer when the server itself is at fault."""

import errno
import shutil
import sys

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST

from signal_engine.core.errors import InputError
from webapp.config.bucket import StorageError
from webapp.operations.checks import CHECKS
from webapp.operations.metrics import exposition

_FULL = "The server's disk is full. Tell whoever runs it, then try again."
_AWAY = "The server cannot reach its database or storage just now. Try again in a moment."
_BUG = "The server met an error and has logged it. Try again; if it persists, tell whoever runs it."


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    if settings.HOME.unready_marker.exists():
        return JsonResponse({"status": "starting"}, status=503)
    try:
        MigrationRecorder(connection).migration_qs.exists()
    except DatabaseError:
        return JsonResponse({"status": "the database is unreachable or empty"}, status=503)
    return JsonResponse({"status": "ok"})


@login_not_required
@require_safe
def readiness(request: HttpRequest) -> HttpResponse:
    """Anyone may ask, so it says what fails but not why. `auricle check` does."""
    states = dict.fromkeys(CHECKS, "ok")
    for name, check in CHECKS.items():
        try:
            check()
        except InputError:
            states[name] = "failing"
    return JsonResponse(states, status=503 if "failing" in states.values() else 200)


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """A site with a public address shows them only for its token."""
    given = request.headers.get("Authorization", "").removeprefix("Bearer ")
    token = settings.METRICS_TOKEN
    if not (constant_time_compare(given, token) if token else not settings.PUBLIC_ORIGIN):
        raise Http404
    return HttpResponse(exposition(), content_type=CONTENT_TYPE_LATEST)


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    status, words = 500, _BUG
    if isinstance(error, OperationalError | InterfaceError | StorageError):
        status, words = 503, _AWAY
    is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
    if is_full or (status == 503 and not shutil.disk_usage(settings.HOME.root).free):
        status, words = 507, _FULL
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": words}, status=status)
    return HttpResponse(render_to_string("500.html", {"words": words}), status=status)
