"""A training's stored evaluations, arranged for its page."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from signal_engine.microsleep.learning.recipe import Split
from signal_engine.microsleep.trivial_rule import TRIVIAL_RULE
from webapp.analysis.models import StudyModel
from webapp.learning.models import Training

MEASURES = {
    "precision": "Precision",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "kappa": "Kappa",
    "auc": "AUC",
    "false_episodes_per_hour": "False episodes an hour",
}
_CONTENDERS = ("model", "reference", "rule")


@dataclass(frozen=True)
class Line:
    """One contender's figures on one subject, or on all of them."""

    role: str
    title: str
    seen_count: int  # of the subjects, those that it was fitted on
    figures: list[float | None]


@dataclass(frozen=True)
class Group:
    subject: str
    wake_s: int
    sleep_s: int
    lines: list[Line]


def split_label(evaluation: dict[str, Any]) -> str:
    return Split(evaluation["split"]).label if evaluation["split"] else "As it is"


def evaluation_context(
    training: Training, evaluation: dict[str, Any], active: StudyModel | None
) -> dict[str, Any]:
    roles = {
        "model": "New model" if training.recipe_json else "Tested model",
        "reference": "Model in use" if training.reference == active else "Model then in use",
        "rule": "Trivial rule",
    }
    titles = training.titles | {"rule": TRIVIAL_RULE.capitalize()}

    def group(row: dict[str, Any], names: tuple[str, ...]) -> Group:
        scores, members = row["scores"], [row] if row["subject"] else evaluation["subjects"]
        seen = Counter(name for each in members for name in each["seen_by"])
        lines = [
            Line(roles[x], titles[x], seen[x], [scores[x][key] for key in MEASURES])
            for x in names
            if x in scores
        ]
        return Group(row["subject"], row["wake_s"], row["sleep_s"], lines)

    def curves(row: dict[str, Any]) -> dict[str, Any]:
        scores = row["scores"]
        return {
            "subject": row["subject"],
            "sleepShare": row["sleep_s"] / max(1, row["sleep_s"] + row["wake_s"]),
            "contenders": [
                {"key": x, "name": roles[x], **scores[x]} for x in _CONTENDERS if x in scores
            ],
        }

    pooled, subjects = evaluation["pooled"], evaluation["subjects"]
    beside = "reference" if "reference" in titles else "rule"
    return {
        "is_within_subjects": evaluation["split"] in (Split.HOLDOUT, Split.TEN_FOLD),
        "notices": evaluation["notes"],
        "measures": MEASURES.values(),
        "pooled": group(pooled, _CONTENDERS),
        "subjects": [group(row, ("model", beside)) for row in subjects],
        "has_seen": bool(pooled["seen_by"]),
        "curves": [curves(x) for x in (pooled, *subjects) if x["sleep_s"] and x["wake_s"]],
    }
