"""The whole rebuild: read, cross-validate, fit, evaluate, write."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from pathlib import Path

import onnx

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model, make_model_folder, shipped_model
from signal_engine.core.model_card import Figure, ModelCard
from signal_engine.microsleep.layouts import BRIEF, CONTEXT, SUSTAINED
from signal_engine.microsleep.model import DEFAULT_MODEL
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.perceptron import to_onnx
from signal_engine.microsleep.training.card import make_card
from signal_engine.microsleep.training.datasets import (
    EpochRecord,
    read_corpus,
    read_held_out,
    require_sets,
)
from signal_engine.microsleep.training.evaluation import (
    cross_validated_figures,
    held_out_figures,
    onset_figures,
)
from signal_engine.microsleep.training.fitting import (
    FOLD_COUNT,
    cross_validate,
    fit_networks,
    fit_sustained,
)
from signal_engine.onnx_writing import serialise


def train(data_folder: Path, output_folder: Path, *, report: Callable[[str], None]) -> ModelCard:
    """Write the ONNX file and its card to `output_folder`, passing `report` a line for each step.

    `data_folder` has a subfolder for each data set. The same data, library versions and processor
    give the same bytes.
    """
    require_sets(data_folder)
    make_model_folder(output_folder)
    model = rebuild(data_folder, report)
    model.write(output_folder)
    return model.card


def rebuild(data_folder: Path, report: Callable[[str], None]) -> Model:
    require_sets(data_folder)
    report("Reading the training sets")
    corpus = read_corpus(data_folder)
    folds, offset = cross_validate(corpus, report)
    report("Fitting on every subject")
    weights = fit_networks(corpus).to_onnx(offset)
    report("Evaluating")
    figures = (
        *held_out_figures(read_held_out(data_folder), Networks(weights)),
        *cross_validated_figures(folds),
    )
    return Model(weights, make_card(weights, figures))


def cross_validate_table(nights: Sequence[EpochRecord]) -> list[Figure]:
    """The sustained network, fitted on the feature table alone and tested on unseen subjects."""
    subjects = sorted({each.subject for each in nights})
    if len(subjects) < FOLD_COUNT:
        raise InputError(f"Cross-validation needs {FOLD_COUNT} subjects, not {len(subjects)}.")
    default = onnx.load_from_string(shipped_model(DEFAULT_MODEL).weights)
    brief = onnx.utils.Extractor(default).extract_model([BRIEF], [CONTEXT.output_of(BRIEF)])
    tested = []
    for fold in range(FOLD_COUNT):
        unseen = subjects[fold::FOLD_COUNT]
        fitted = fit_sustained([each for each in nights if each.subject not in unseen])
        networks = Networks(serialise(to_onnx({SUSTAINED: fitted}, beside=deepcopy(brief.graph))))
        tested += [(each, networks) for each in nights if each.subject in unseen]
    return list(onset_figures(tested))
