from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.template.defaultfilters import pluralize

from signal_engine.core.errors import InputError
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.profiles import (
    LARGEST_FACTOR,
    PROFILES,
    PUBLISHED_BASES,
    Profile,
    Rule,
)
from signal_engine.recovery.matrices import Codec
from signal_engine.recovery.recovering import GENERAL_BASIS
from signal_engine.recovery.wavelets import WAVELETS
from webapp.analysis.models import AnnotationSet
from webapp.common.formatting import duration
from webapp.pros.figures import DEFAULT_BATTERY_MAH, pattern_name
from webapp.pros.models import recognisers_of
from webapp.pros.trainings import event_counts
from webapp.pros.trials import usable_channels
from webapp.recordings.models import Recording
from webapp.studies.models import Study

_RULE_FIELDS = ("threshold", "factor", "basis", "priority")
_CODECS = {
    Codec.BANDED: "Banded random matrix: each sample is added to near measurements.",
    Codec.SCATTERED: "Scattered random matrix: as published, and less faithful.",
    Codec.DECIMATE: "Filter and decimate: often the most faithful, but the fast bands are lost.",
}


class ProfileForm(forms.Form):
    """Starts from `profile`, and cleans to a `StudyProfile`'s fields."""

    name = forms.CharField(max_length=80)
    codec = forms.ChoiceField(
        choices=[(key.value, text) for key, text in _CODECS.items()], widget=forms.RadioSelect
    )
    gate_background = forms.FloatField(
        label="Gate: share of the background's energy",
        min_value=0,
        max_value=5,
        help_text="A quieter window is dropped unseen. 0 lets all through.",
    )
    gate_pattern = forms.FloatField(
        label="Gate: share of the patterns' energy",
        min_value=0,
        max_value=1,
        help_text="Added to it. Above 0, a large seizure can hide a small one.",
    )

    def __init__(
        self, data: Any, study: Study, profile: Profile, name: str, recognisers: Mapping[str, int]
    ) -> None:
        super().__init__(data, initial={**vars(profile), "name": name})
        rules = {each.pattern: each for each in profile.rules}
        spare = (x for x in range(1, 100) if x not in [each.priority for each in profile.rules])
        for pattern in Pattern:
            basis = PUBLISHED_BASES.get(pattern, GENERAL_BASIS)
            rule = rules.get(pattern) or Rule(pattern, 0.5, 2, basis, next(spare))
            values = {**vars(rule), "used": pattern in rules, "model": recognisers.get(pattern)}
            for key, field in _rule_fields(study, pattern).items():
                field.widget.attrs["aria-label"] = f"{field.label} of {pattern.name}"
                self.fields[f"{pattern}_{key}"], self.initial[f"{pattern}_{key}"] = (
                    field,
                    values[key],
                )

    def rows(self) -> Iterator[tuple[str, forms.BoundField, list[forms.BoundField]]]:
        for each in Pattern:
            fields = [self[f"{each}_{key}"] for key in (*_RULE_FIELDS, "model")]
            yield pattern_name(each), self[f"{each}_used"], fields

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        used = [each for each in Pattern if data[f"{each}_used"]]
        rules = (Rule(each, *(data[f"{each}_{key}"] for key in _RULE_FIELDS)) for each in used)
        gate = (data["gate_background"], data["gate_pattern"])
        try:
            profile = Profile(data["name"], tuple(rules), Codec(data["codec"]), *gate)
        except InputError as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        own = {each.value: model for each in used if (model := data[f"{each}_model"])}
        return {"name": profile.name, "settings": profile.to_dict(), "recognisers": own}


def _rule_fields(study: Study, pattern: Pattern) -> dict[str, forms.Field]:
    own = [(each.pk, each.card.version) for each in recognisers_of(study, pattern)]
    return {
        "used": forms.BooleanField(label="Sending", required=False),
        "threshold": forms.FloatField(label="Threshold", min_value=0.01, max_value=0.99),
        "factor": forms.FloatField(label="Factor", min_value=1, max_value=LARGEST_FACTOR),
        "basis": forms.ChoiceField(label="Basis", choices=[(x, x) for x in WAVELETS]),
        "priority": forms.IntegerField(label="Priority", min_value=1, max_value=99),
        "model": forms.TypedChoiceField(
            label="Recogniser", choices=[("", "Shipped"), *own], coerce=int, required=False
        ),
    }


class TrialForm(forms.Form):
    def __init__(self, data: Any, recording: Recording) -> None:
        super().__init__(data)
        own = recording.owning_study.pros_profiles.order_by("name").values_list("name", flat=True)
        channels = usable_channels(recording)
        self.fields = {
            "profile": forms.ChoiceField(choices=[(name, name) for name in (*own, *PROFILES)]),
            "positions": forms.TypedMultipleChoiceField(
                label="Channels",
                choices=[(each.position, each.name) for each in channels],
                coerce=int,
                initial=[each.position for each in channels],
                widget=forms.CheckboxSelectMultiple(attrs={"class": "long-choices"}),
            ),
            "factor_for_all": forms.FloatField(
                label="Send every window, at this factor",
                required=False,
                min_value=1,
                max_value=LARGEST_FACTOR,
                help_text="Left empty, only the windows with a pattern are sent.",
            ),
            "searches": forms.BooleanField(
                label="Also search for each pattern's best wavelet",
                required=False,
                help_text=f"Among {len(WAVELETS)}. It takes up to a minute longer.",
            ),
        }


class BatteryForm(forms.Form):
    battery_mah = forms.FloatField(
        label="Battery (mAh)", min_value=1, max_value=10**5, initial=DEFAULT_BATTERY_MAH
    )
    other_mw = forms.FloatField(label="Other draw (mW)", min_value=0, max_value=10**4, initial=0)


class _SetsField(forms.ModelMultipleChoiceField[AnnotationSet]):
    widget = forms.CheckboxSelectMultiple(attrs={"class": "long-choices"})

    def label_from_instance(self, annotation_set: AnnotationSet) -> str:
        recording = annotation_set.recording
        return f"Recording {recording.pk}: {recording.session}, {duration(recording.duration_s)}"


class TrainingForm(forms.Form):
    def __init__(self, data: Any, sets: QuerySet[AnnotationSet]) -> None:
        super().__init__(data)
        counts = event_counts(sets)
        self.fields = {
            "pattern": forms.ChoiceField(
                choices=[
                    (key.value, f"{pattern_name(key)}: {count} event{pluralize(count)}")
                    for key, count in counts.items()
                ],
                initial=max(counts, key=lambda key: counts[key]),
                widget=forms.RadioSelect,
            ),
            "annotation_sets": _SetsField(
                sets, label="Final scorings", initial=[each.pk for each in sets]
            ),
        }
