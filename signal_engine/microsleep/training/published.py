"""The WAKE models that ship: the published methods, fitted on the public raw EEG that there is."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np

from signal_engine.core.model import Model, make_model_folder
from signal_engine.core.model_card import Evidence, Figure, ModelCard
from signal_engine.core.recording import Recording, Span
from signal_engine.core.results import ignore_progress
from signal_engine.microsleep.learning import cards
from signal_engine.microsleep.learning.learn import read_lessons
from signal_engine.microsleep.learning.learners import learner_for
from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.scorer import score_seconds
from signal_engine.microsleep.training import card, datasets, evaluation
from signal_engine.microsleep.training.datasets import RawRecord
from signal_engine.microsleep.training.scorings import Scoring
from signal_engine.onnx_writing import serialise
from signal_engine.public_data.credits import DAYTIME, HELD_OUT, NIGHTS, RESTING, TABLE

VERSION = "1.0"
KEPT_S = {DAYTIME: 1800, NIGHTS: 5400}
DEEP_SLEEP_KEPT_S = 60  # most people have only N3 here, which is the least like a microsleep
HELD_OUT_EVERY = 3

_LIMITS = (
    "It is here for comparison. Fit the method on your own reviews before relying on it.",
    "WAKE's own recordings are not public. This one was fitted on scalp EEG without EDA, and its "
    "light sleep comes from two people.",
    "Not tested on any MWT, on expert-scored microsleeps or on ear EEG. The related task is "
    "telling wake from night sleep.",
    "Epochs are judged one by one, with no smoothing but their overlap.",
)


def train_published(
    data_folder: Path, output_folder: Path, recipe: Recipe, *, report: Callable[[str], None]
) -> ModelCard:
    datasets.require_sets(data_folder)
    make_model_folder(output_folder)
    report("Reading the training sets")
    corpus = datasets.read_corpus(data_folder)
    awake = dict.fromkeys(x.subject for x in corpus.raw if x.source in (DAYTIME, RESTING))
    held_out = set(list(awake)[1::HELD_OUT_EVERY])
    fitted = [_thinned(each) for each in corpus.raw if each.subject not in held_out]
    labelled = [each.labelled() for each in fitted]
    learner = learner_for(recipe, [each.recording for each in labelled])
    lessons = read_lessons(learner, labelled, ignore_progress)
    report("Fitting")
    weights = serialise(learner.fit(lessons, ignore_progress), [x.fingerprint for x in fitted])
    report("Evaluating")
    networks = Networks(weights)
    unseen = [*datasets.read_held_out(data_folder), *corpus.of_subjects(held_out).raw]
    made = ModelCard(
        name=recipe.model_name,
        version=VERSION,
        evidence=Evidence.RELATED_TASK,
        purpose=cards.PURPOSE,
        channels=cards.describe_channels(networks.layout),
        method=f"{recipe.description}. {cards.METHODS[recipe.method]}",
        evaluation=f"Nothing was fitted on {HELD_OUT}, nor on every third person of the "
        "two wake sets; the figures are from those. They count scorable seconds only.",
        training_data=tuple(each for each in card.TRAINING_DATA if each.name != TABLE),
        test_data=card.TEST_DATA,
        figures=tuple(_figures(unseen, networks)),
        limits=_LIMITS,
        rebuild_command=f"auricle train microsleep FOLDER {recipe.options} -o OUT",
        sha256=sha256(weights).hexdigest(),
    )
    Model(weights, made).write(output_folder)
    return made


def _thinned(record: RawRecord) -> RawRecord:
    """The start of a long recording, unless it is one of the nights that hold light sleep."""
    is_kept = record.spectra[0].scorable
    if (is_kept & (record.stages == "N1")).any():
        return record
    is_deep = is_kept & (record.stages == "N3")
    stages = np.where(
        is_deep & (is_deep.cumsum() > DEEP_SLEEP_KEPT_S), datasets.UNSTAGED, record.stages
    )
    window = Span(0, KEPT_S.get(record.source, len(stages)))
    channels = (
        replace(x, segments=tuple(x.segments_in(window))) for x in record.recording.channels
    )
    recording = Recording(tuple(channels))
    return replace(record, recording=recording, stages=stages[: round(recording.duration_s)])


def _figures(records: list[RawRecord], networks: Networks) -> Iterator[Figure]:
    for source in dict.fromkeys(each.source for each in records):
        own = (each for each in records if each.source == source)
        scorings = [Scoring(x, score_seconds(x.recording, networks).probability) for x in own]
        is_awake = source != HELD_OUT
        measures = evaluation.WAKE_MEASURES if is_awake else evaluation.STAGE_MEASURES
        yield from evaluation.figures_of(
            source if is_awake else f"{source}, each second", scorings, measures
        )
