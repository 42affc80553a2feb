"""The whole rebuild: read, cross-validate, fit, evaluate, write."""

import json
from collections.abc import Callable
from pathlib import Path

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import ModelCard
from signal_engine.microsleep.model import CARD_FILE, WEIGHTS_FILE, Model
from signal_engine.microsleep.training.card import make_card
from signal_engine.microsleep.training.datasets import read_corpus, read_held_out, require_sets
from signal_engine.microsleep.training.evaluation import cross_validated_figures, held_out_figures
from signal_engine.microsleep.training.fitting import cross_validate, fit_networks


def train(data_folder: Path, output_folder: Path, *, report: Callable[[str], None]) -> ModelCard:
    """Write the ONNX file and its card to `output_folder`, passing `report` a line for each step.

    `data_folder` has a subfolder for each data set. The same data, library versions and processor
    give the same bytes.
    """
    require_sets(data_folder)
    _make_folder(output_folder)
    report("Reading the training sets")
    corpus = read_corpus(data_folder)
    folds, offset = cross_validate(corpus, report)
    report("Fitting on every subject")
    weights = fit_networks(corpus).to_onnx(offset)
    report("Evaluating")
    figures = (
        *held_out_figures(read_held_out(data_folder), Model(weights)),
        *cross_validated_figures(folds),
    )
    card = make_card(weights, figures)
    (output_folder / WEIGHTS_FILE).write_bytes(weights)
    text = json.dumps(card.to_dict(), indent=2, ensure_ascii=False)
    (output_folder / CARD_FILE).write_text(text + "\n", encoding="utf-8")
    return card


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write the model to {folder}: {error.strerror}.") from error
