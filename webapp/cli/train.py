"""`auricle train`"""

import argparse
import json
import sys
from functools import partial
from pathlib import Path

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model, make_model_folder, shipped_model
from signal_engine.core.model_card import ModelCard
from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.model import DEFAULT_MODEL
from webapp.cli import scored_files, train_pros
from webapp.cli.models import add_output_argument
from webapp.cli.output import Commands, print_figures

EVALUATION_FILE = "evaluation.json"


def add_commands(commands: Commands) -> None:
    train = commands.add_parser("train", help="fit a model and write it with its card")
    kinds = train.add_subparsers(title="models", metavar="KIND", required=True)
    parser = kinds.add_parser("microsleep", help="the microsleep scorer")
    scored_files.add_folder_arguments(parser)
    add_output_argument(parser)
    parser.add_argument("--simulated", action="store_true", help="say so on the card")
    parser.set_defaults(run=_train_microsleep)
    train_pros.add_kinds(kinds)


def _train_microsleep(options: argparse.Namespace) -> int:
    from signal_engine.microsleep.training.datasets import holds_public_sets

    recipe = scored_files.recipe_of(options)
    if holds_public_sets(options.folder):
        card = _rebuild_shipped(options, recipe)
    else:
        card = _learn_from_folder(options, recipe)
    if not options.json:
        print(f"\nWrote {card.name} {card.version} to {options.output}: {card.evidence}.")
    return 0


def _rebuild_shipped(options: argparse.Namespace, recipe: Recipe) -> ModelCard:
    from signal_engine.microsleep.training import train
    from signal_engine.microsleep.training.published import train_published

    if options.within or options.subject or options.simulated:
        raise InputError("--within, --subject and --simulated are not for the public data sets.")
    report = partial(print, file=sys.stderr if options.json else sys.stdout, flush=True)
    if recipe.method is Method.CONTEXT:
        card = train(options.folder, options.output, report=report)
    else:
        card = train_published(options.folder, options.output, recipe, report=report)
    if options.json:
        print(json.dumps({"card": card.to_dict(), "evaluations": []}))
    else:
        print_figures(card.figures)
    return card


def _learn_from_folder(options: argparse.Namespace, recipe: Recipe) -> ModelCard:
    from signal_engine.microsleep.learning.cards import Provenance, with_card
    from signal_engine.microsleep.learning.contenders import model_contender
    from signal_engine.microsleep.learning.learn import learn
    from signal_engine.microsleep.learning.scores import MODEL, REFERENCE

    found, _ = scored_files.read_folder(options)
    if not found.recordings:
        raise InputError("The feature table has no signal; name the folder with all the sets.")
    make_model_folder(options.output)
    default = model_contender(shipped_model(DEFAULT_MODEL))
    with scored_files.shown_progress() as progress:
        learned = learn(found.recordings, recipe, {REFERENCE: default}, progress)
    provenance = Provenance(
        name=options.folder.resolve().name,
        credit="Recordings and scorings as they were in the folder.",
        is_simulated=options.simulated or found.is_simulated,
        rebuild_command=f"auricle train microsleep FOLDER {recipe.options}",
    )
    model = with_card(learned, recipe, found.recordings, provenance)
    evaluations = [each.to_dict() for each in learned.evaluations]
    report = json.dumps({"card": model.card.to_dict(), "evaluations": evaluations})
    _write(model, report, options.output)
    if options.json:
        print(report)
    for each in [] if options.json else learned.evaluations:
        scored_files.show_evaluation(each, {MODEL: recipe.description, REFERENCE: default.title})
    return model.card


def _write(model: Model, report: str, folder: Path) -> None:
    try:
        model.write(folder).with_suffix(f".{EVALUATION_FILE}").write_text(report + "\n")
    except OSError as error:
        raise InputError(f"Cannot write the model to {folder}: {error.strerror}.") from error
