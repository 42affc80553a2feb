"""What `train` and `evaluate` share: their folder, their recipe and their tables."""

import argparse
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from device_bridge.folders import data_files
from device_bridge.scored_folders import ScoredFolder, read_scored_folder
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress
from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S, Method
from signal_engine.microsleep.learning.recipe import SELECTORS, Recipe, Split
from signal_engine.microsleep.trivial_rule import TRIVIAL_RULE
from webapp.cli.output import print_table

if TYPE_CHECKING:
    from signal_engine.microsleep.learning.scores import Evaluation, Row
    from signal_engine.microsleep.training.datasets import EpochRecord

_WITHIN = (Split.HOLDOUT, Split.TEN_FOLD)
_METHODS_BY_OPTION = {
    "epoch_s": (Method.WAKE_CASCADE, Method.WAKE_NETWORK),
    "selector": (Method.WAKE_CASCADE,),
    "width": (Method.WAKE_NETWORK,),
    "passes": (Method.WAKE_NETWORK,),
}
_COLUMNS = {
    "Precision": "precision",
    "Sensitivity": "sensitivity",
    "Specificity": "specificity",
    "Kappa": "kappa",
    "AUC": "auc",
    "False/h": "false_episodes_per_hour",
}


def add_folder_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="recordings and scorings; see docs/models.md")
    add_subject_argument(parser)
    add("--method", choices=list(map(str, Method)), help="what to fit; context adapts the default")
    add(
        "--epoch-s", type=int, choices=EPOCH_LENGTHS_S, help=f"for WAKE (default: {Recipe.epoch_s})"
    )
    add("--selector", choices=SELECTORS, help=f"for the cascade (default: {Recipe.selector})")
    add("--width", type=int, metavar="N", help=f"the network's filters (default: {Recipe.width})")
    add("--passes", type=int, metavar="N", help=f"for the network (default: {Recipe.passes})")
    add(
        "--within",
        action="append",
        default=[],
        choices=list(map(str, _WITHIN)),
        help="also test within each subject, in time blocks; may be repeated",
    )
    add("--json", action="store_true", help="every figure and curve, as one JSON object")


def add_subject_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--subject", type=_pattern, metavar="REGEX", help="finds the subject in a file's path"
    )


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"not a regular expression: {error}") from error


def recipe_of(options: argparse.Namespace) -> Recipe:
    method = Method(options.method or Method.CONTEXT)
    given = {name: x for name in _METHODS_BY_OPTION if (x := getattr(options, name)) is not None}
    for name in given:
        if method not in (methods := _METHODS_BY_OPTION[name]):
            raise InputError(f"--{name.replace('_', '-')} needs --method {' or '.join(methods)}.")
    recipe = Recipe(method, within_subjects=tuple(map(Split, options.within)), **given)
    recipe.check_installed()
    return recipe


def read_folder(options: argparse.Namespace) -> "tuple[ScoredFolder, dict[Path, EpochRecord]]":
    """Its recordings, and any nights of the Sleep-EDF feature table."""
    from signal_engine.microsleep.training import datasets

    found, tables = read_scored_folder(options.folder, options.subject), {}
    for path in data_files(options.folder, lambda name: name.endswith(".npz")):
        name = str(path.relative_to(options.folder))
        try:
            record = datasets.read_arrays(path)
        except InputError as refusal:
            found.notes.append(f"{name} was left out. {refusal}")
            continue
        if isinstance(record, datasets.RawRecord):
            found.recordings.append(replace(record.labelled(), name=name))
            sidecar = str(Path(name).with_suffix(".events.tsv"))
            found.notes = [each for each in found.notes if not each.startswith(sidecar)]
        elif record:
            tables[path] = record
    for note in found.notes:
        print(f"Warning: {note}", file=sys.stderr)
    if not (found.recordings or tables):
        raise InputError(f"{options.folder} holds no recording with a scoring; see docs/models.md.")
    return found, tables


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """A percentage on the terminal's last line, and nothing if there is no terminal."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text:5}\r", end="", file=sys.stderr, flush=True)

    try:
        yield lambda share: show(f"{share:.0%}")
    finally:
        show("")


def show_evaluation(evaluation: "Evaluation", titles: dict[str, str]) -> None:
    rows = [*evaluation.subjects, evaluation.pooled]
    print(f"\n{Split(evaluation.split).label if evaluation.split else 'As it is'}, each second:")
    print_table(
        ["Subject", "Wake (s)", "Sleep (s)", "Scorer", *_COLUMNS],
        (line for row in rows for line in _lines(row)),
    )
    pooled = evaluation.pooled.scores
    labels = list(dict.fromkeys(x for each in pooled.values() for x in each.sensitivity_by_label))
    table = [
        [name, each.specificity, *map(each.sensitivity_by_label.get, labels)]
        for name, each in pooled.items()
    ]
    header = ["Scorer", "Wake specificity", *(f"{label} sensitivity" for label in labels)]
    if "N1" in labels and evaluation.pooled.wake_s:
        header.append("Mean of wake and N1")
        for line, each in zip(table, pooled.values(), strict=True):
            line.append(((each.specificity or 0) + each.sensitivity_by_label["N1"]) / 2)
    print_table(header, table if labels else [])
    print()
    for name, title in {**titles, "rule": TRIVIAL_RULE}.items():
        print(f"{name}: {title}")
    if evaluation.pooled.seen_by:
        print("* Fitted on this subject, so the figures do not hold for anyone new.")
    if evaluation.split in _WITHIN:
        print("The model saw each subject's other minutes; expect less on someone new.")
    for note in evaluation.notes:
        print(f"Warning: {note}")


def _lines(row: "Row") -> Iterator[list[object]]:
    lead: list[object] = [row.subject or "All", row.wake_s, row.sleep_s]
    for name, score in row.scores.items():
        figures = (getattr(score, key) for key in _COLUMNS.values())
        yield [*lead, name + "*" * (name in row.seen_by), *figures]
        lead = [""] * len(lead)
