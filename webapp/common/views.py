"""Responses that belong to no app."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe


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


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = "This form has expired, so nothing was changed. Go back, reload it and try again."
    return render(request, "403.html", {"exception": message}, status=403)
