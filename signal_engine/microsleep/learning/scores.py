"""How well each contender's probabilities agree with the labels, by subject and pooled."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn import metrics

from signal_engine.agreement import Confusion, area_under_roc, ratio
from signal_engine.microsleep.learning.labels import LabelledRecording, State, is_asleep
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.preprocessing import runs_of

FORMAT_VERSION = 1
MODEL, REFERENCE, RULE = "model", "reference", "rule"
CURVE_POINTS = 80

Probabilities = Mapping[str, NDArray[np.float32]]
"""One recording's, by contender. One that could not score it is left out."""
Curve = list[list[float]]

_THRESHOLD = MicrosleepParameters().threshold


@dataclass(frozen=True)
class Score:
    """Second by second; None where undefined. `roc` has (1 − specificity, sensitivity) points and
    `pr` (sensitivity, precision). A false episode overlaps no labelled sleep."""

    precision: float | None
    sensitivity: float | None
    specificity: float | None
    kappa: float | None
    auc: float | None
    average_precision: float | None
    false_episodes_per_hour: float | None
    sensitivity_by_label: dict[str, float]
    roc: Curve
    pr: Curve


@dataclass(frozen=True)
class Row:
    """Every contender is scored on the same seconds. `seen_by` were fitted on this subject."""

    subject: str
    wake_s: int
    sleep_s: int
    scores: dict[str, Score]
    seen_by: list[str]


@dataclass(frozen=True)
class Evaluation:
    """`split` is empty for a model that was tested as it is, with no fitting."""

    split: str
    subjects: list[Row]
    pooled: Row
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}


def compare(
    recordings: Sequence[LabelledRecording],
    probabilities: Sequence[Probabilities],
    seen_subjects: Mapping[str, set[str]],
    *,
    split: str = "",
    notes: Sequence[str] = (),
) -> Evaluation:
    """A contender that could not score every recording of a row has no score in that row."""
    pairs = [(x, own) for x, own in zip(recordings, probabilities, strict=True) if MODEL in own]
    rows = [
        _row(subject, [each for each in pairs if each[0].subject == subject], seen_subjects)
        for subject in dict.fromkeys(each.subject for each, _ in pairs)
    ]
    return Evaluation(split, rows, _row("", pairs, seen_subjects), list(notes))


def _row(
    subject: str,
    pairs: Sequence[tuple[LabelledRecording, Probabilities]],
    seen_subjects: Mapping[str, set[str]],
) -> Row:
    names = [name for name in pairs[0][1] if all(name in own for _, own in pairs)] if pairs else []

    def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
        """With an unknown second after each, so that no episode runs on into the next."""
        return np.concatenate([np.append(each, 0) for each in arrays] or [np.zeros(1, np.uint8)])

    states = joined([each.states for each, _ in pairs])
    scored = {name: joined([own[name] for _, own in pairs]) for name in names}
    for values in scored.values():
        states[np.isnan(values)] = State.UNKNOWN
    subjects = {each.subject for each, _ in pairs}
    return Row(
        subject,
        wake_s=int(np.sum(states == State.W)),
        sleep_s=int(is_asleep(states).sum()),
        scores={name: _score(states, values) for name, values in scored.items()},
        seen_by=[name for name in names if subjects & seen_subjects.get(name, set())],
    )


def _score(states: NDArray[np.uint8], probability: NDArray[np.float32]) -> Score:
    known, asleep, called = states != State.UNKNOWN, is_asleep(states), probability >= _THRESHOLD
    truth, values = asleep[known], probability[known]
    counts = Confusion.between(truth, called[known])
    false_count = sum(known[run].any() and not asleep[run].any() for run in runs_of(called))
    has_both = truth.any() and not truth.all()
    roc, pr, average_precision = [], [], None
    if has_both:
        roc = _thinned(*metrics.roc_curve(truth, values)[:2])
        precision, recall, _ = metrics.precision_recall_curve(truth, values)
        pr = _thinned(recall[::-1], precision[::-1])
        average_precision = _figure(metrics.average_precision_score(truth, values))
    return Score(
        precision=_figure(counts.precision),
        sensitivity=_figure(counts.sensitivity),
        specificity=_figure(counts.specificity),
        kappa=_figure(counts.kappa) if has_both else None,
        auc=_figure(area_under_roc(truth, values)),
        average_precision=average_precision,
        false_episodes_per_hour=_figure(
            ratio(3600 * false_count, float(np.sum(states == State.W)))
        ),
        sensitivity_by_label={
            State(code).label: round(float(called[states == code].mean()), 4)
            for code in np.unique(states[asleep]).tolist()
        },
        roc=roc,
        pr=pr,
    )


def _thinned(across: NDArray[np.float64], up: NDArray[np.float64]) -> Curve:
    """Points evenly spaced along the curve, with both ends."""
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(across)) + np.abs(np.diff(up)))])
    wanted = np.searchsorted(along, np.linspace(0, along[-1], CURVE_POINTS)).clip(max=len(up) - 1)
    kept = np.union1d(wanted, [len(up) - 1])
    return [[round(float(across[at]), 4), round(float(up[at]), 4)] for at in kept]


def _figure(value: float) -> float | None:
    return round(float(value), 4) if isfinite(value) else None
