"""The trace viewer's page. Its script reads traces, events and series from the API."""

from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.module_loading import import_string
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis import services
from webapp.analysis.annotations import imported_sets, readable_events
from webapp.analysis.models import AnnotationSet, Run
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store
from webapp.recordings.views import recording_context
from webapp.studies.access import fetch

_Row = TypeVar("_Row", bound=Model)

PAGE_LENGTHS_S = (2, 5, 10, 30, 60, 300, 1200, 3600)


@require_safe
def viewer(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk)
    run = _chosen(services.usable_runs(recording), request.GET.get("run"))
    annotation_sets = imported_sets(recording)
    imported = _chosen(annotation_sets, request.GET.get("annotations"))
    context = {
        **recording_context(recording, access),
        "run": run,
        "page_lengths_s": [
            each for each in PAGE_LENGTHS_S if each <= max(recording.duration_s - 1, 30)
        ],
        "annotation_sets": annotation_sets,
        "imported": imported,
        "withheld_count": imported and readable_events(imported, access)[1],
        "setup": ready_store(recording) and _setup(recording, run, imported),
    }
    return render(request, "analysis/viewer.html", context)


def _chosen(rows: QuerySet[_Row], asked: str | None) -> _Row | None:
    """The row named in the address, or else the first."""
    if asked is None:
        return rows.first()
    if not asked.isdecimal() or len(asked) > 18:
        raise Http404
    return get_object_or_404(rows, pk=int(asked))


def _setup(recording: Recording, run: Run | None, imported: AnnotationSet | None) -> dict[str, Any]:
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
                "typicalSwing": channel.typical_swing,
            }
            for channel in recording.channels.all()
        ],
        "gaps": recording.gaps,
        "marks": [{"timeS": time_s, "label": label} for time_s, label in marks],
        "threshold": run and run.parameters.get("threshold"),
        "tracesUrl": reverse("api:recording-traces", args=[recording.pk]),
        "eventsUrl": run and reverse("api:run-events", args=[run.pk]),
        "importedUrl": imported and reverse("api:annotation-set-events", args=[imported.pk]),
        "seriesUrl": run and reverse("api:run-series", args=[run.pk]),
    }
