from django import forms

from webapp.casebook.models import AdverseEvent, Deviation, Medication, Query
from webapp.studies.models import NO_IDENTITIES_HERE
from webapp.studies.row_pages import RowForm


class _EntryForm(RowForm):
    only_when_editing = ("is_void",)


class MedicationForm(_EntryForm):
    class Meta:
        model = Medication
        fields = ["name", "dose", "indication", "started_on", "stopped_on", "is_void"]


class AdverseEventForm(_EntryForm):
    class Meta:
        model = AdverseEvent
        fields = [
            *("term", "session", "began_on", "severity", "is_serious", "relation", "outcome"),
            *("ended_on", "notes", "reported_on", "is_void"),
        ]


class DeviationForm(_EntryForm):
    class Meta:
        model = Deviation
        fields = ["kind", "happened_on", "session", "missed_visit", "is_major", "notes", "is_void"]


class QueryForm(RowForm):
    class Meta:
        model = Query
        fields = ["session", "question"]


class ReplyForm(forms.Form):
    text = forms.CharField(
        label="Reply",
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text=NO_IDENTITIES_HERE,
    )
    status = forms.ChoiceField(choices=Query.Status.choices)
