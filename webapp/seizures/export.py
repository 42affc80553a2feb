"""An annotation set's seizures as a SzCORE table."""

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from device_bridge.szcore import NOTHING_OBSERVED, szcore_table
from signal_engine.seizures.labels import SEIZURE_LABELS
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import AnnotationSet
from webapp.analysis.services import current_run
from webapp.audit.models import Action
from webapp.audit.trail import record


def szcore_download(annotation_set: AnnotationSet) -> HttpResponse:
    """Only of a search for seizures: any other set would seem to say that there were none."""
    recording, run = annotation_set.recording, annotation_set.run
    kind = run.kind if run else annotation_set.author and recording.session.protocol_entry.analysis
    if kind != SEIZURE_DETECTOR or not annotation_set.fits_time_axis:
        raise Http404("This set is not a search for seizures on the recording's present times.")
    events = [each.to_engine() for each in annotation_set.events.all()]
    search = run or current_run(recording, SEIZURE_DETECTOR)
    is_blank = search is not None and search.summary["seizure_count"] is None
    if is_blank and not any(each.label in SEIZURE_LABELS for each in events):
        raise Http404(NOTHING_OBSERVED)
    table = szcore_table(events, recording.start, recording.duration_s)
    name = f"{recording.owning_study}_{recording.session.subject}_recording{recording.pk}"
    response = HttpResponse(table, content_type="text/tab-separated-values; charset=utf-8")
    disposition = content_disposition_header(True, f"{name}_set{annotation_set.pk}_events.tsv")
    response["Content-Disposition"] = disposition or ""
    record(Action.DOWNLOADED, annotation_set)
    return response
