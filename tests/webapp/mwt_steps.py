"""Reading an MWT session, and giving it events whose figures can be worked out by hand."""

from django.urls import reverse

from tests.pdf import pdf_text
from webapp.analysis.models import Event


def results(lab, client):
    return client.get(f"/api/v1/mwt/sessions/{lab.session.pk}/").json()


def report_text(lab, client):
    return pdf_text(client.get(reverse("mwt:report", args=[lab.session.pk])).content)


def set_events(recording, *events):
    run = recording.runs.get()
    for event in run.events():
        event.delete()
    for onset_s, duration_s, label in events:
        Event(annotation_set=run.annotation_set).store(
            onset_s=onset_s, duration_s=duration_s, label=label
        )
