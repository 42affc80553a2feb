"""The labels of a study: those that every study has, then its own."""

from dataclasses import dataclass

from signal_engine.scorings.tolerances import TOLERANCES, Tolerance
from webapp.analysis.models import Label
from webapp.studies.models import Study


@dataclass(frozen=True)
class StudyLabel:
    """`colour` names one in tokens.css. `row` is None for a built-in label."""

    name: str
    colour: str
    tolerance: Tolerance
    row: Label | None = None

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
    return {label.name: label for label in labels}
