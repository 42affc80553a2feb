"""Test a recipe on data that it did not see, then fit it on everything."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress, ignore_progress, part_of
from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.learning.contenders import Contender, Field, run_contenders
from signal_engine.microsleep.learning.examples import TooFewExamplesError
from signal_engine.microsleep.learning.labels import LabelledRecording, State
from signal_engine.microsleep.learning.learners import Learner, Lesson, learner_for
from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.learning.scores import MODEL, Evaluation, compare
from signal_engine.microsleep.learning.splits import Fold, make_folds
from signal_engine.microsleep.model import networks_of
from signal_engine.microsleep.networks import Networks
from signal_engine.onnx_writing import serialise


@dataclass(frozen=True)
class Learned:
    """`evaluations` has leave-one-subject-out first, if there were two subjects or more."""

    weights: bytes
    evaluations: list[Evaluation]


def learn(
    recordings: Sequence[LabelledRecording],
    recipe: Recipe,
    contenders: Mapping[str, Contender],
    progress: Progress = ignore_progress,
) -> Learned:
    splits = recipe.splits(len({each.subject for each in recordings}))
    learner = learner_for(recipe, [each.recording for each in recordings])
    lessons = read_lessons(learner, recordings, part_of(progress, 0.0, 0.15))
    # First, so that data with nothing to learn from is refused before the long part.
    fitted = learner.fit(lessons, part_of(progress, 0.15, 0.2))
    field = run_contenders(recordings, contenders, part_of(progress, 0.2, 0.3))
    inherited = networks_of(None).fitted_on if recipe.method is Method.CONTEXT else frozenset()
    field.seen_subjects[MODEL] = {x.subject for x in recordings if x.fingerprint in inherited}
    folds = {split: make_folds(split, recordings) for split in splits}
    ends = 0.3 + 0.7 * np.cumsum([0, *map(len, folds.values())]) / max(
        1, sum(map(len, folds.values()))
    )
    evaluations = []
    for index, (split, own) in enumerate(folds.items()):
        tested = _with_model(field, learner, lessons, own, part_of(progress, *ends[index:][:2]))
        evaluations.append(
            compare(
                recordings,
                tested.probabilities,
                field.seen_subjects,
                split=split,
                notes=tested.notes,
            )
        )
    fingerprints = sorted({each.fingerprint for each in recordings} | inherited)
    return Learned(serialise(fitted, fingerprints), evaluations)


def read_lessons(
    learner: Learner, recordings: Sequence[LabelledRecording], progress: Progress
) -> list[Lesson]:
    lessons = []
    for index, each in enumerate(recordings):
        part = part_of(progress, index / len(recordings), (index + 1) / len(recordings))
        try:
            lessons.append(Lesson(each.subject, learner.read(each.recording, part), each.states))
        except InputError as refusal:
            raise InputError(f"{each.name}: {refusal}") from refusal
    return lessons


def _with_model(
    field: Field,
    learner: Learner,
    lessons: Sequence[Lesson],
    folds: Sequence[Fold],
    progress: Progress,
) -> Field:
    """Each second gets its probability from the fold that held it out."""
    held_out: dict[int, NDArray[np.float32]] = {}
    notes = []
    for index, fold in enumerate(folds):
        part = part_of(progress, index / len(folds), (index + 1) / len(folds))
        part(0.0)
        shown = [
            replace(lessons[at], states=np.where(seconds, lessons[at].states, State.UNKNOWN))
            for at, seconds in fold.fitted.items()
        ]
        try:
            networks = Networks(serialise(learner.fit(shown, part)))
        except TooFewExamplesError:
            notes.append(f"{fold.subject} was not tested in full: too little was left to fit on.")
            continue
        for at, seconds in fold.tested.items():
            values = held_out.setdefault(at, np.full(len(seconds), np.nan, np.float32))
            values[seconds] = learner.probability(lessons[at].read, networks)[seconds]
    probabilities = [
        {MODEL: held_out[at], **others} if at in held_out else others
        for at, others in enumerate(field.probabilities)
    ]
    return replace(field, probabilities=probabilities, notes=[*field.notes, *dict.fromkeys(notes)])
