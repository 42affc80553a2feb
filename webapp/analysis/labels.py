"""The labels of a study: those that every study has, its own, and those for seizures."""

from dataclasses import dataclass

from signal_engine.scorings.tolerances import TOLERANCES, Tolerance
from signal_engine.seizures.labels import OTHER_LABELS, SEIZURE_LABELS
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import Label
from webapp.studies.models import Study

_FOR_SEIZURES = {
    **dict.fromkeys(SEIZURE_LABELS, ("red", "seizure")),
    **dict.fromkeys(OTHER_LABELS, ("gold", "brief")),
}


@dataclass(frozen=True)
class StudyLabel:
    """`colour` names one in tokens.css. `row` is None for a built-in label."""

    name: str
    colour: str
    tolerance: Tolerance
    row: Label | None = None
    is_for_seizures: bool = False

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
    for name, (colour, tolerance) in _FOR_SEIZURES.items():  # a study's own of that name stands
        by_name.setdefault(name, StudyLabel(name, colour, TOLERANCES[tolerance], None, True))
    return by_name


def labels_offered(study: Study, kind: str) -> list[str]:
    """In a review of the analysis `kind`; the first is what a new event gets."""
    labels = [each for each in study_labels(study).values() if each.is_offered]
    general = [each.name for each in labels if not each.is_for_seizures]
    if kind != SEIZURE_DETECTOR:
        return general
    return list(dict.fromkeys([*_FOR_SEIZURES, *(x for x in general if x != "microsleep")]))
