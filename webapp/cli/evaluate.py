"""`auricle evaluate`"""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model, shipped_model
from signal_engine.core.model_card import Figure
from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.learning.labels import LabelledRecording
from signal_engine.microsleep.model import DEFAULT_MODEL, networks_of
from signal_engine.registry import ANALYSES
from webapp.cli import evaluate_pressure, evaluate_pros, evaluate_sensors, scored_files
from webapp.cli.models import model_help, open_model
from webapp.cli.output import Commands, print_figures

if TYPE_CHECKING:
    from signal_engine.microsleep.training.datasets import EpochRecord

_ANALYSIS = ANALYSES["microsleep"]


def add_commands(commands: Commands) -> None:
    evaluate = commands.add_parser("evaluate", help="measure a model on scored recordings")
    kinds = evaluate.add_subparsers(title="models", metavar="KIND", required=True)
    parser = kinds.add_parser(
        "microsleep",
        help="the microsleep scorer",
        description="Tests a model as it is, or with --method one fitted on the other subjects.",
    )
    scored_files.add_folder_arguments(parser)
    parser.add_argument("--model", metavar="MODEL", help=model_help(_ANALYSIS))
    parser.add_argument("--yasa", action="store_true", help="also run YASA (“benchmark” extra)")
    parser.set_defaults(run=_evaluate_microsleep)
    evaluate_pros.add_kinds(kinds)
    evaluate_pressure.add_kinds(kinds)
    evaluate_sensors.add_kinds(kinds)


def _evaluate_microsleep(options: argparse.Namespace) -> int:
    from signal_engine.microsleep.training.datasets import holds_public_sets

    scored_files.recipe_of(options)
    if options.within and not options.method:
        raise InputError("--within fits a model, so it needs --method.")
    model = open_model(_ANALYSIS, options.model)
    if holds_public_sets(options.folder):
        _cross_validate(options)
        return 0
    found, tables = scored_files.read_folder(options)
    if found.recordings:
        _on_recordings(options, found.recordings, model)
    else:
        _on_table(options, tables, model)
    return 0


def _on_recordings(
    options: argparse.Namespace, recordings: Sequence[LabelledRecording], model: Model
) -> None:
    from signal_engine.microsleep.learning.contenders import evaluate, model_contender
    from signal_engine.microsleep.learning.learn import learn
    from signal_engine.microsleep.learning.scores import MODEL, REFERENCE
    from webapp.benchmarks.yasa_staging import yasa_contender

    recipe = scored_files.recipe_of(options)
    contenders = {REFERENCE if options.method else MODEL: model_contender(model)}
    if model != (default := shipped_model(DEFAULT_MODEL)):
        contenders.setdefault(REFERENCE, model_contender(default))
    if options.yasa:
        contenders["yasa"] = yasa_contender()
    with scored_files.shown_progress() as progress:
        if options.method:
            evaluations = learn(recordings, recipe, contenders, progress).evaluations
        else:
            evaluations = [evaluate(recordings, contenders, progress)]
    titles = {MODEL: recipe.description} | {name: each.title for name, each in contenders.items()}
    if options.json:
        print(json.dumps({"scorers": titles, "evaluations": [x.to_dict() for x in evaluations]}))
    for each in [] if options.json else evaluations:
        scored_files.show_evaluation(each, titles)


def _on_table(options: argparse.Namespace, nights: "dict[Path, EpochRecord]", model: Model) -> None:
    """The table has no signal, so only the sustained network can be tested on it."""
    from signal_engine.core.fingerprints import fingerprint_of
    from signal_engine.microsleep.training.evaluation import onset_figures
    from signal_engine.microsleep.training.rebuild import cross_validate_table

    networks = networks_of(model)
    if options.method or options.yasa or networks.layout.method is not Method.CONTEXT:
        raise InputError("The feature table has no signal, so only a context model can read it.")
    if networks.fitted_on.isdisjoint(map(fingerprint_of, nights)):
        figures = list(onset_figures((each, networks) for each in nights.values()))
    else:
        note = "The model was fitted on these nights, so its network is fitted afresh, by subject."
        print(note, file=sys.stderr, flush=True)
        figures = cross_validate_table(list(nights.values()))
    _show_figures(options, figures)


def _cross_validate(options: argparse.Namespace) -> None:
    from signal_engine.microsleep.training.rebuild import rebuild

    if options.method or options.model or options.yasa or options.subject:
        raise InputError("The folder holds several data sets; name one of them to use options.")
    report = partial(print, file=sys.stderr, flush=True)
    report("The default model was fitted on these sets, so it is fitted afresh, by subject.")
    _show_figures(options, rebuild(options.folder, report).card.figures)


def _show_figures(options: argparse.Namespace, figures: Sequence[Figure]) -> None:
    if not figures:
        raise InputError("The folder has no cassette night with wake and N1 near sleep onset.")
    if options.json:
        print(json.dumps({"figures": [asdict(each) for each in figures]}))
    else:
        print_figures(figures)
