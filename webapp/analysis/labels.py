"""The labels of a study: those that every study has, its own, and those of one analysis."""

from dataclasses import dataclass

from signal_engine.eyes.naming import LABELS as EYE_LABELS
from signal_engine.eyes.slow import SLOW_MOVEMENT
from signal_engine.scorings.tolerances import TOLERANCES, Tolerance
from signal_engine.seizures.labels import OTHER_LABELS, SEIZURE_LABELS
from webapp.analysis.model_registry import EYE_DETECTOR, MOTION_REMOVER, SEIZURE_DETECTOR
from webapp.analysis.models import Label
from webapp.studies.models import Study

_FOR_SEIZURES = {
    **dict.fromkeys(SEIZURE_LABELS, ("red", "seizure")),
    **dict.fromkeys(OTHER_LABELS, ("gold", "brief")),
}
_FOR_EYES = {
    **{
        name: (colour, "instant")
        for name, colour in zip(EYE_LABELS, ("green", "pink", "red", "blue", "purple"), strict=True)
    },
    SLOW_MOVEMENT: ("gold", "brief"),
}
_BY_KIND = {
    SEIZURE_DETECTOR: _FOR_SEIZURES,
    EYE_DETECTOR: _FOR_EYES,
    MOTION_REMOVER: {"motion": ("gold", "brief")},
}


@dataclass(frozen=True)
class StudyLabel:
    """`colour` names one in tokens.css. `row` is None for a built-in label."""

    name: str
    colour: str
    tolerance: Tolerance
    row: Label | None = None
    only_for: str = ""  # the kind of analysis

    @property
    def is_offered(self) -> bool:
        return not (self.row and self.row.is_retired)


def study_labels(study: Study) -> dict[str, StudyLabel]:
    labels = [
        StudyLabel(name, colour, TOLERANCES[tolerance])
        for name, (colour, tolerance) in Label.BUILT_IN.items()
    ]
    labels += [
        StudyLabel(row.name, row.colour, TOLERANCES[row.tolerance], row)
        for row in study.labels.order_by("pk")
    ]
    by_name = {label.name: label for label in labels}
    for kind, own in _BY_KIND.items():
        for name, (colour, tolerance) in own.items():  # a study's own of that name stands
            by_name.setdefault(name, StudyLabel(name, colour, TOLERANCES[tolerance], None, kind))
    return by_name


def labels_offered(study: Study, kind: str) -> list[str]:
    """In a review of the analysis `kind`; the first is what a new event gets."""
    labels = [each for each in study_labels(study).values() if each.is_offered]
    general = [each.name for each in labels if not each.only_for]
    if kind not in _BY_KIND:
        return general
    return list(dict.fromkeys([*_BY_KIND[kind], *(x for x in general if x != "microsleep")]))
