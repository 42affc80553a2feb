"""An annotation set as a table."""

from django.http import HttpResponse

from webapp.analysis.annotations import readable_events
from webapp.analysis.models import AnnotationSet
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.common.spreadsheets import csv_response
from webapp.studies.access import Access

_COLUMNS = ("onset_s", "duration_s", "label", "confidence", "channels", "comment")


def events_download(annotation_set: AnnotationSet, access: Access) -> HttpResponse:
    events, _ = readable_events(annotation_set, access)
    rows = (
        (e.onset_s, e.duration_s, e.label, e.confidence, ", ".join(e.channels), e.comment)
        for e in events.iterator()
    )
    recording = annotation_set.recording
    name = f"{access.study}_{recording.session.subject}_recording{recording.pk}"
    record(Action.DOWNLOADED, annotation_set)
    return csv_response(_COLUMNS, rows, f"{name}_set{annotation_set.pk}.csv")
