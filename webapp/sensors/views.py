from dataclasses import asdict

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from signal_engine.eyes.calibration import SCRIPT
from webapp.accounts.models import SignedInRequest
from webapp.imports.models import UploadStatus
from webapp.recordings.models import Recording
from webapp.recordings.views import recording_context
from webapp.sensors.findings import findings
from webapp.studies.access import fetch
from webapp.studies.models import Session


@require_safe
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk)
    if session.protocol != "sensors":
        raise Http404
    recordings = (
        session.recordings.select_related("preparation").prefetch_related("channels").order_by("pk")
    )
    context = {
        "access": access,
        "session": session,
        "recordings": [(each, findings(each, request.user, of_bench=False)) for each in recordings],
        "uploads": session.uploads.exclude(status=UploadStatus.IMPORTED).order_by("pk"),
    }
    return render(request, "sensors/session.html", context)


@require_safe
def bench(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk)
    context = {
        **recording_context(recording, access),
        "findings": findings(recording, request.user, of_bench=True),
    }
    return render(request, "sensors/bench.html", context)


@require_safe
def eye_calibration(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk)
    context = {"access": access, "session": session, "cues": list(map(asdict, SCRIPT))}
    return render(request, "sensors/calibration.html", context)
