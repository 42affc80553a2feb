from typing import Any

from django import forms

from signal_engine.registry import Analysis
from webapp.analysis.model_registry import active_model
from webapp.analysis.models import Label, StudyModel
from webapp.studies.models import Study


class StudyModelField(forms.ModelChoiceField[StudyModel]):
    """One of a study's models, or nothing for the release's default."""

    always_has_value = True

    def __init__(self, study: Study, analysis: Analysis, **options: Any) -> None:
        card = analysis.model_card()
        super().__init__(
            study.models.filter(kind=analysis.kind).select_related("snapshot").order_by("-pk"),
            required=False,
            empty_label=f"{card.name} {card.version} (default), {card.evidence}",
            label="Model",
            **options,
        )

    def label_from_instance(self, model: StudyModel) -> str:
        return f"{model}, {model.card.evidence}"


class ParametersForm(forms.Form):
    """Made from an analysis' registry entry; cleans to `parameters`, and any `study_model`."""

    def __init__(self, *args: Any, analysis: Analysis, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if study.models.filter(kind=analysis.kind).exists():
            self.fields["study_model"] = StudyModelField(
                study,
                analysis,
                initial=active_model(study, analysis.kind),
                help_text="The study's active model is chosen unless you change it.",
            )
        for parameter in analysis.parameters:
            self.fields[parameter.name] = forms.FloatField(
                label=parameter.label,
                help_text=f"{parameter.help} Default: {parameter.default:g}.",
                initial=parameter.default,
                min_value=parameter.minimum,
                max_value=parameter.maximum,
            )

    def clean(self) -> dict[str, Any]:
        parameters = dict(self.cleaned_data)
        model = parameters.pop("study_model", None)
        is_chosen = "study_model" in self.data and "study_model" in self.fields
        return {"parameters": parameters, **({"study_model": model} if is_chosen else {})}


class NewLabelForm(forms.ModelForm[Label]):
    class Meta:
        model = Label
        fields = ["name", "colour", "tolerance"]


class LabelForm(forms.ModelForm[Label]):
    class Meta:
        model = Label
        fields = ["colour", "tolerance", "is_retired"]
