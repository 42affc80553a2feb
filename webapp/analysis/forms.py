from typing import Any

from django import forms

from signal_engine.registry import Analysis
from webapp.analysis.models import Label


class ParametersForm(forms.Form):
    """Made from an analysis' registry entry; cleans to a single mapping, `parameters`."""

    def __init__(self, *args: Any, analysis: Analysis, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for parameter in analysis.parameters:
            self.fields[parameter.name] = forms.FloatField(
                label=parameter.label,
                help_text=f"{parameter.help} Default: {parameter.default:g}.",
                initial=parameter.default,
                min_value=parameter.minimum,
                max_value=parameter.maximum,
            )

    def clean(self) -> dict[str, Any]:
        return {"parameters": self.cleaned_data}


class NewLabelForm(forms.ModelForm[Label]):
    class Meta:
        model = Label
        fields = ["name", "colour", "tolerance"]


class LabelForm(forms.ModelForm[Label]):
    class Meta:
        model = Label
        fields = ["colour", "tolerance", "is_retired"]
