from typing import Any

from django import forms

from signal_engine.registry import Analysis, Parameter
from webapp.analysis.model_registry import active_model
from webapp.analysis.models import Label, Run, StudyModel
from webapp.analysis.services import second_recordings
from webapp.recordings.models import Recording
from webapp.studies.models import Study

_RECORDINGS_OFFERED = 40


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

    def __init__(
        self,
        *args: Any,
        analysis: Analysis,
        recording: Recording,
        previous: Run | None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.initial = dict(previous.parameters) if previous else {}
        study, self._second = recording.owning_study, analysis.second_parameter
        if self._second and previous and previous.second_recording_id:
            self.initial[self._second.name] = (
                f"{previous.second_recording_id}:{self.initial[self._second.name]}"
            )
        if study.models.filter(kind=analysis.kind).exists():
            self.fields["study_model"] = StudyModelField(
                study,
                analysis,
                initial=active_model(study, analysis.kind),
                help_text="The study's active model is chosen unless you change it.",
            )
        for parameter in analysis.parameters:
            self.fields[parameter.name] = _field_for(parameter, recording)

    def clean(self) -> dict[str, Any]:
        parameters = dict(self.cleaned_data)
        model = parameters.pop("study_model", None)
        is_chosen = "study_model" in self.data and "study_model" in self.fields
        values = {"parameters": parameters, **({"study_model": model} if is_chosen else {})}
        if self._second and self._second.name in parameters:
            other, _, place = str(parameters[self._second.name] or 0).rpartition(":")
            parameters[self._second.name] = int(place)
            values["second_recording"] = Recording.objects.get(pk=other) if other else None
        return values


def _field_for(parameter: Parameter, recording: Recording) -> forms.Field:
    common: dict[str, Any] = {"label": parameter.label, "initial": parameter.default}
    if not (parameter.choices or parameter.unset):
        return forms.FloatField(
            help_text=f"{parameter.help} Default: {parameter.default:g}.",
            min_value=parameter.minimum,
            max_value=parameter.maximum,
            **common,
        )
    choices: list[tuple[Any, Any]] = [
        (int(key), words) for key, (_, words) in parameter.choices.items()
    ]
    if parameter.unset:
        choices = [
            (0, parameter.unset),
            *((x.position + 1, x.name) for x in recording.channels.all()),
        ]
    if not parameter.is_in_second:
        return forms.TypedChoiceField(
            coerce=int, choices=choices, help_text=parameter.help, **common
        )
    others = second_recordings(recording).exclude(pk=recording.pk).select_related("session")
    for other in others.prefetch_related("channels")[:_RECORDINGS_OFFERED]:
        own = [
            (f"{other.pk}:{x.position + 1}", f"{x.name} of recording {other.pk}")
            for x in other.channels.all()
        ]
        choices.append((f"Recording {other.pk}, {other.session.title}", own))
    return forms.ChoiceField(choices=choices, help_text=parameter.help, **common)


class NewLabelForm(forms.ModelForm[Label]):
    class Meta:
        model = Label
        fields = ["name", "colour", "tolerance"]


class LabelForm(forms.ModelForm[Label]):
    class Meta:
        model = Label
        fields = ["colour", "tolerance", "is_retired"]
