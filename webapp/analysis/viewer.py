"""The trace viewer's page. Its script reads traces, events and series from the API."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.module_loading import import_string
from django.views.decorators.http import require_safe

from device_bridge.store import SignalStore
from webapp.accounts.models import SignedInRequest
from webapp.analysis import services
from webapp.analysis.models import Run
from webapp.jobs.models import JobStatus
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store
from webapp.recordings.views import recording_context
from webapp.studies.access import fetch

PAGE_LENGTHS_S = (2, 5, 10, 30, 60, 300, 1200, 3600)


@require_safe
def viewer(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk)
    run = _chosen_run(recording, request.GET.get("run"))
    store = ready_store(recording)
    context = {
        **recording_context(recording, access),
        "run": run,
        "page_lengths_s": [
            each for each in PAGE_LENGTHS_S if each <= max(recording.duration_s - 1, 30)
        ],
        "setup": store and _setup(recording, store, run),
    }
    return render(request, "analysis/viewer.html", context)


def _chosen_run(recording: Recording, asked: str | None) -> Run | None:
    if asked is None:
        return services.current_run(recording)
    if not asked.isdecimal() or len(asked) > 18:
        raise Http404
    return get_object_or_404(recording.runs, pk=int(asked), job__status=JobStatus.DONE)


def _setup(recording: Recording, store: SignalStore, run: Run | None) -> dict[str, Any]:
    marks = import_string(recording.session.protocol_entry.recording_marks)(recording)
    start = recording.start_time
    return {
        "durationS": recording.duration_s,
        "clockStartS": start
        and start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6,
        "channels": [
            {
                "label": channel.name,
                "unit": channel.unit,
                "role": channel.role,
                "typicalSwing": store.typical_swing(channel.position),
            }
            for channel in recording.channels.all()
        ],
        "gaps": recording.gaps,
        "marks": [{"timeS": time_s, "label": label} for time_s, label in marks],
        "threshold": run and run.parameters.get("threshold"),
        "tracesUrl": reverse("api:recording-traces", args=[recording.pk]),
        "eventsUrl": run and reverse("api:run-events", args=[run.pk]),
        "seriesUrl": run and reverse("api:run-series", args=[run.pk]),
    }
