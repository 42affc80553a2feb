"""One pattern's recogniser, fitted on marked recordings and tested on subjects left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256

import numpy as np
from numpy.typing import NDArray

from signal_engine.agreement import Confusion, area_under_roc
from signal_engine.core.errors import InputError
from signal_engine.core.model import Model
from signal_engine.core.model_card import Dataset, Evidence, Figure, ModelCard
from signal_engine.core.results import Progress, ignore_progress, part_of
from signal_engine.patterns.cepstra import Bands
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.learning.examples import PRESENT, UNSURE, Examples
from signal_engine.patterns.learning.int8 import to_int8_onnx
from signal_engine.patterns.learning.network import fit_network
from signal_engine.patterns.learning.smote import balanced
from signal_engine.patterns.recogniser import Recogniser

CHANNELS = "One EEG, mixed, EOG or EMG channel in microvolts, brought to 500 Hz."
METHOD = (
    "Ten mel-frequency cepstral coefficients for each of 22 frames go to a depthwise-separable "
    "convolutional network of about 3,000 parameters, whose weights are 8-bit integers."
)
BY_ENERGY = "The windows with the most energy, as many as the model calls"
FEWEST_WINDOWS = 10
STEPS = 800

_MOST_FOLDS = 5
_FEWEST_STEPS = 150


@dataclass(frozen=True)
class Source:
    """Where the examples came from, for the card."""

    data: Dataset
    is_simulated: bool
    fingerprints: tuple[str, ...]
    bands: Bands = Bands.LOW


def why_unfit(examples: Examples, pattern: Pattern) -> str:
    """Empty if there is enough to learn from."""
    truth = examples.truth(pattern)
    shown, plain = int((truth == PRESENT).sum()), int((truth == 0).sum())
    if min(shown, plain) >= FEWEST_WINDOWS:
        return ""
    return (
        f"{pattern.name} needs {FEWEST_WINDOWS} windows with the pattern and {FEWEST_WINDOWS} "
        f"without; there are {shown:,} and {plain:,}."
    )


def learn_pattern(
    examples: Examples, pattern: Pattern, source: Source, progress: Progress = ignore_progress
) -> Model:
    if reason := why_unfit(examples, pattern):
        raise InputError(reason)
    truth = examples.truth(pattern)
    is_known, is_pattern = truth != UNSURE, truth == PRESENT

    def fit(rows: NDArray[np.bool_], part: Progress) -> bytes:
        cepstra, labels = balanced(examples.cepstra[rows], is_pattern[rows])
        steps = int(np.clip(len(labels) // 4, _FEWEST_STEPS, STEPS))
        network = fit_network(cepstra, labels, steps, part)
        return to_int8_onnx(network, pattern, source.bands, source.fingerprints)

    tests = list(_left_out(examples.subjects, is_known, is_pattern))
    parts = [part_of(progress, *(x / (len(tests) + 1) for x in (n, n + 1))) for n in range(6)]
    scores = np.full(len(truth), np.nan)
    for test, part in zip(tests, parts, strict=False):
        scores[test] = Recogniser(fit(is_known & ~test, part)).run(examples.cepstra[test])
    tested = np.isfinite(scores)
    data = f"{len(set(examples.subjects[tested]))} unseen subjects"
    figures = tuple(
        window_figures(data, is_pattern[tested], scores[tested], examples.energies[tested])
    )
    weights = fit(is_known, parts[len(tests)])
    counts = (int(is_pattern.sum()), len(set(examples.subjects[is_pattern])))
    return Model(weights, _card(pattern, source, figures, sha256(weights).hexdigest(), *counts))


def _left_out(
    subjects: NDArray[np.str_], is_known: NDArray[np.bool_], is_pattern: NDArray[np.bool_]
) -> Iterator[NDArray[np.bool_]]:
    """Subjects with the pattern are dealt first. A fold must leave both classes to learn from."""
    in_turn = dict.fromkeys([*subjects[is_pattern].tolist(), *subjects.tolist()])
    for fold in range(_MOST_FOLDS):
        test = is_known & np.isin(subjects, list(in_turn)[fold::_MOST_FOLDS])
        rest = is_pattern[is_known & ~test]
        if test.any() and min(rest.sum(), (~rest).sum()) >= 2:
            yield test


def window_figures(
    data: str,
    truth: NDArray[np.bool_],
    probabilities: NDArray[np.floating],
    energies: NDArray[np.floating],
) -> Iterator[Figure]:
    """At a threshold of 0.5. There are none unless both classes are there."""
    if truth.all() or not truth.any():
        return
    is_called = probabilities >= 0.5
    is_loud = np.argsort(np.argsort(-energies)) < is_called.sum()
    model, rule = Confusion.between(truth, is_called), Confusion.between(truth, is_loud)
    for measure, value, baseline in (
        ("AUC", area_under_roc(truth, probabilities), area_under_roc(truth, energies)),
        ("Sensitivity", model.sensitivity, rule.sensitivity),
        ("Specificity", model.specificity, rule.specificity),
    ):
        yield Figure(data, measure, round(value, 3), round(baseline, 3), BY_ENERGY)


def _card(
    pattern: Pattern,
    source: Source,
    figures: tuple[Figure, ...],
    weights_sha256: str,
    window_count: int,
    subject_count: int,
) -> ModelCard:
    tested = Evidence.SIMULATION if source.is_simulated else Evidence.THIS_TASK
    return ModelCard(
        name=pattern.model_name,
        version=weights_sha256[:8],
        evidence=tested if figures else Evidence.NONE,
        purpose=f"Says whether a window of 3 s shows the pattern {pattern.name} ({pattern.words}).",
        channels=CHANNELS,
        method=f"{METHOD} SMOTE evens out the classes, in training only.",
        evaluation=f"Up to {_MOST_FOLDS} folds by subject, each window of each channel by itself."
        if figures
        else "It could not be tested on an unseen subject: that needs two with the pattern.",
        training_data=(source.data,),
        test_data=(),
        figures=figures,
        limits=(
            f"It saw {window_count:,} windows of the pattern, from {subject_count} "
            f"subject{'s' * (subject_count > 1)}.",
            "Time without a mark was taken to be free of the pattern.",
        ),
        rebuild_command=f"auricle train patterns FOLDER --pattern {pattern} --bands {source.bands}",
        sha256=weights_sha256,
    )
