"""`auricle evaluate seizures`, `patterns` and `wavelets`"""

import argparse
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from signal_engine.core.errors import InputError
from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model_card import Figure
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.learning.examples import (
    PATTERNS,
    PRESENT,
    UNSURE,
    chosen_windows,
    examples_of,
)
from signal_engine.patterns.recogniser import Recogniser, shipped_recogniser
from signal_engine.recovery.search import rank_wavelets
from signal_engine.registry import ANALYSES
from signal_engine.seizures.evaluation import case_of, figures_of, scored_by
from signal_engine.seizures.trees import shipped_trees
from webapp.cli import marked_files
from webapp.cli.models import model_help, open_model
from webapp.cli.output import Commands, print_table, report_figures
from webapp.cli.scored_files import shown_progress

_SEARCHED_WINDOWS = 1000
_WAVELETS_SHOWN = 5

_Measure = Callable[[argparse.Namespace], Iterator[Figure]]


def add_kinds(kinds: Commands) -> None:
    for name, what, run in (
        ("seizures", "the seizure detector", partial(_report, _seizures)),
        ("wavelets", "the sparsest wavelet for each pattern", _wavelets),
        ("patterns", "a PROS device's recognisers", partial(_report, _patterns)),
    ):
        parser = kinds.add_parser(name, help=what)
        marked_files.add_folder_arguments(parser)
        parser.set_defaults(run=run)
    parser.add_argument("--model", metavar="MODEL", help=model_help(ANALYSES["patterns"]))


def _report(measure: _Measure, options: argparse.Namespace) -> int:
    if not (figures := list(measure(options))):
        raise InputError("The folder needs windows with the pattern and windows without.")
    report_figures(figures, as_json=options.json)
    return 0


def _data(recordings: Sequence[MarkedRecording], fitted_on: frozenset[str]) -> str:
    """A test on what a model was fitted on must say so beside each figure."""
    seen = sum(each.fingerprint in fitted_on for each in recordings)
    return f"{len(recordings)} recordings" + (f", NOT UNSEEN: fitted on {seen}" if seen else "")


def _seizures(options: argparse.Namespace) -> Iterator[Figure]:
    recordings, trees, scored = marked_files.read_folder(options).recordings, shipped_trees(), []
    with shown_progress() as progress:
        for done, each in enumerate(recordings):
            progress(done / len(recordings))
            try:
                scored.append(scored_by(trees, case_of(each)))
            except InputError as refusal:
                marked_files.warn(f"{each.name} was left out. {refusal}")
    if scored:
        yield from figures_of(_data([x.case.marked for x in scored], trees.fitted_on), scored)


def _patterns(options: argparse.Namespace) -> Iterator[Figure]:
    from signal_engine.patterns.learning.learn import window_figures

    recognisers = [shipped_recogniser(each) for each in Pattern]
    if options.model:
        recognisers = [Recogniser(open_model(ANALYSES["patterns"], options.model).weights)]
    recordings = marked_files.read_folder(options).recordings
    with shown_progress() as progress:
        examples = examples_of(recordings, recognisers[0].bands, progress)
    for each in recognisers:
        truth = examples.truth(each.pattern)
        known, data = truth != UNSURE, f"{each.pattern.name}, {_data(recordings, each.fitted_on)}"
        scores = each.run(examples.cepstra[known])
        yield from window_figures(data, truth[known] == PRESENT, scores, examples.energies[known])


def _wavelets(options: argparse.Namespace) -> int:
    blocks = list(chosen_windows(marked_files.read_folder(options).recordings, _SEARCHED_WINDOWS))
    rankings = {}
    for column, pattern in enumerate(PATTERNS):
        if windows := [x for _, own, states in blocks for x in own[states[:, column] == PRESENT]]:
            with shown_progress() as progress:
                ranked = rank_wavelets(np.array(windows), progress=progress)
            rankings[pattern] = (len(windows), dict(ranked))
    if not rankings:
        raise InputError("No mark names a pattern; docs/patterns.md lists the labels.")
    if options.json:
        print(json.dumps({x: {"windows": n, "sparsity": by} for x, (n, by) in rankings.items()}))
    for pattern, (count, by_name) in () if options.json else rankings.items():
        best = [(name, f"{share:.1%}") for name, share in by_name.items()][:_WAVELETS_SHOWN]
        print_table([f"{pattern.name}, {count} windows", "Sparsity"], best)
    return 0
