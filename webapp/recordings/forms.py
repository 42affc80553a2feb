from typing import Any

from django import forms

from signal_engine.recovery.recovering import Method
from webapp.common.forms import ReasonForm
from webapp.recordings.models import Recording
from webapp.studies.models import Session


class MoveForm(ReasonForm):
    field_order = ["session"]

    def __init__(self, *args: Any, recording: Recording, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = Session.objects.filter(subject__study=recording.owning_study).exclude(
            pk=recording.session_id
        )
        self.fields["session"] = forms.ModelChoiceField(
            others.select_related("subject").order_by("subject__code", "date"),
            label="To the session",
            help_text="If it is not listed, add it on the right subject's page first.",
        )
        self.order_fields(self.field_order)


class RecoveryForm(forms.Form):
    method = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            (Method.PRIOR.value, "Learned prior: quick, and usually the closest to the original."),
            (
                Method.BSBL.value,
                "BSBL in each pattern's wavelet, as published: about 0.1 s a window.",
            ),
        ],
    )
