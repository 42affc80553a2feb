from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet
from django.template.defaultfilters import pluralize

from signal_engine.clinical.stages import SLEEP_STAGES
from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S, Method
from signal_engine.microsleep.learning import recipe
from signal_engine.microsleep.learning.recipe import Recipe, Split
from signal_engine.registry import ANALYSES
from webapp.analysis.forms import StudyModelField
from webapp.analysis.model_registry import SLEEP_SCORER
from webapp.analysis.models import AnnotationSet
from webapp.common.formatting import duration
from webapp.learning.adding import SHIPPED_CHOICES
from webapp.studies.models import Study

WITHIN_CHOICES = [(each.value, each.label) for each in (Split.HOLDOUT, Split.TEN_FOLD)]

_METHOD_SETTINGS = ("epoch_s", "selector", "width", "passes")
_METHOD_CHOICES = [
    (Method.CONTEXT.value, "Adapt the default model: it starts from what that already knows."),
    (
        Method.WAKE_CASCADE.value,
        "WAKE cascade: a random forest, AdaBoost and an SVM, as published.",
    ),
    (Method.WAKE_NETWORK.value, "WAKE convolutional network: slow to fit, and needs much data."),
]


class FinalSetsField(forms.ModelMultipleChoiceField[AnnotationSet]):
    widget = forms.CheckboxSelectMultiple(attrs={"class": "long-choices"})

    def __init__(self, sets: QuerySet[AnnotationSet]) -> None:
        counted = sets.annotate(
            microsleep_count=Count("events", Q(events__label="microsleep")),
            sleep_count=Count("events", Q(events__label__in=("sleep", *SLEEP_STAGES))),
        )
        super().__init__(
            counted,
            label="Final scorings",
            initial=list(sets.values_list("pk", flat=True)),
            error_messages={
                "required": "Choose at least one scoring.",
                "invalid_choice": "One of these is no longer final. Check the list, and try again.",
            },
        )

    def label_from_instance(self, counted: Any) -> str:
        recording, count = counted.recording, counted.microsleep_count
        found = [
            duration(recording.duration_s),
            f"{count or 'no'} microsleep{pluralize(count)}",
            *(["longer sleep"] if counted.sleep_count else []),
        ]
        return f"{recording.session}, recording {recording.pk}: {', '.join(found)}"


class TrainingForm(forms.Form):
    def __init__(self, *args: Any, sets: QuerySet[AnnotationSet], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {
            "annotation_sets": FinalSetsField(sets),
            "method": forms.ChoiceField(
                choices=_METHOD_CHOICES, initial=Recipe.method.value, widget=forms.RadioSelect
            ),
            "epoch_s": forms.TypedChoiceField(
                label="Epoch",
                choices=[(each, f"{each} s") for each in EPOCH_LENGTHS_S],
                coerce=int,
                initial=Recipe.epoch_s,
            ),
            "selector": forms.ChoiceField(
                label="Choose features by", choices=recipe.SELECTORS, initial=Recipe.selector
            ),
            "width": _whole_number(recipe.WIDTHS, Recipe.width, "Filters a block. Published: 128."),
            "passes": _whole_number(recipe.PASSES, Recipe.passes, "Over the data. Published: 200."),
            "within_subjects": forms.MultipleChoiceField(
                label="Further tests",
                choices=WITHIN_CHOICES,
                required=False,
                widget=forms.CheckboxSelectMultiple,
                help_text="Fitted and tested on the same person, in blocks of two minutes. "
                "They say how a model does on someone it has seen, and never count as evidence.",
            ),
        }
        for name in _METHOD_SETTINGS:  # the page leaves out those of other methods
            self.fields[name].required = not self.is_bound or name in self.data

    def clean(self) -> dict[str, Any]:
        left_out = set(_METHOD_SETTINGS) - set(self.data)
        return {name: value for name, value in self.cleaned_data.items() if name not in left_out}


def _whole_number(limits: range, initial: int, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(
        min_value=limits[0], max_value=limits[-1], initial=initial, help_text=help_text
    )


class TestingForm(forms.Form):
    def __init__(
        self, *args: Any, study: Study, sets: QuerySet[AnnotationSet], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {
            "model": StudyModelField(study, ANALYSES[SLEEP_SCORER]),
            "annotation_sets": FinalSetsField(sets),
        }


class AddModelForm(forms.Form):
    file = forms.FileField(
        label="ONNX file",
        required=False,
        widget=forms.FileInput(attrs={"accept": ".onnx"}),
        help_text="Its inputs and outputs are checked, and it is tried out, before it is kept.",
    )
    card = forms.FileField(
        label="Its card",
        required=False,
        widget=forms.FileInput(attrs={"accept": ".json"}),
        help_text="The JSON file that was written with it. Without one it shows as not validated.",
    )
    shipped = forms.ChoiceField(
        label="Or a model that came with Auricle",
        choices=[("", "None"), *SHIPPED_CHOICES],
        required=False,
        help_text="The study keeps a copy, which no upgrade changes.",
    )
