from typing import Any

from django import forms

from webapp.reports.models import Report, Signature


class InterpretationForm(forms.ModelForm[Report]):
    class Meta:
        model = Report
        fields = ["interpretation", "patient_note"]
        widgets = {
            "interpretation": forms.Textarea({"rows": 6}),
            "patient_note": forms.Textarea({"rows": 3}),
        }

    def __init__(self, data: Any, report: Report) -> None:
        super().__init__(data, initial={name: getattr(report, name) for name in self.Meta.fields})
        self.instance = Report(study=report.study, kind=report.kind, session=report.session)
        self.fields["interpretation"].always_has_value = True  # type: ignore[attr-defined]
        if report.session is None:
            del self.fields["patient_note"]


class SigningForm(forms.Form):
    meaning = forms.ChoiceField(
        label="My signature means",
        choices=Signature.Meaning.choices,
        initial=Signature.Meaning.AUTHOR,
        widget=forms.RadioSelect,
    )
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "off"})
    )
    seen = forms.CharField(widget=forms.HiddenInput)


class ReportFilter(forms.Form):
    status = forms.ChoiceField(
        choices=[("", "Any"), *Report.Status.choices, ("outdated", "Data changed")], required=False
    )
