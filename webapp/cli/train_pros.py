"""`auricle train patterns`, `seizures`, `recovery` and `eyes`"""

import argparse
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from signal_engine.core.errors import InputError
from signal_engine.core.model import make_model_folder
from signal_engine.core.model_card import Dataset, ModelCard
from signal_engine.patterns.cepstra import Bands
from signal_engine.patterns.kinds import Pattern
from webapp.cli import marked_files
from webapp.cli.models import add_output_argument
from webapp.cli.output import Commands, print_figures
from webapp.cli.scored_files import shown_progress

_Train = Callable[[argparse.Namespace], Sequence[ModelCard]]


def add_kinds(kinds: Commands) -> None:
    parser = kinds.add_parser("patterns", help="a PROS device's recognisers")
    marked_files.add_folder_arguments(parser)
    add = parser.add_argument
    add("--pattern", action="append", choices=list(map(str, Pattern)), help="default: all marked")
    add("--bands", choices=list(map(str, Bands)), default=Bands.LOW, help="the mel bands (low)")
    add("--simulated", action="store_true", help="say so on the card")
    add_output_argument(parser)
    parser.set_defaults(run=partial(_run, _patterns))
    for name, what, train in (
        ("seizures", "the shipped seizure detector", _seizures),
        ("recovery", "the shipped priors", _priors),
        ("eyes", "the shipped network for eye events", _eyes),
    ):
        parser = kinds.add_parser(name, help=f"{what}, from the public data sets")
        parser.add_argument("folder", type=Path, metavar="FOLDER", help="a subfolder for each set")
        parser.add_argument("--json", action="store_true", help="the card as one JSON object")
        add_output_argument(parser)
        parser.set_defaults(run=partial(_run, train))


def _run(train: _Train, options: argparse.Namespace) -> int:
    try:
        cards = train(options)
    except OSError as error:
        raise InputError(f"{error.filename or options.output}: {error.strerror}.") from error
    if options.json:
        print(json.dumps({"cards": [each.to_dict() for each in cards]}))
    for card in [] if options.json else cards:
        print_figures(card.figures)
        print(f"\nWrote {card.name} {card.version} to {options.output}: {card.evidence}.")
    return 0


def _patterns(options: argparse.Namespace) -> list[ModelCard]:
    from signal_engine.patterns.training.rebuild import train_recognisers
    from signal_engine.public_data.marked import holds_sets

    if not holds_sets(options.folder):
        return list(_own_patterns(options))
    if options.pattern or options.subject or options.simulated:
        raise InputError("--pattern, --subject and --simulated are not for the public data sets.")
    return train_recognisers(options.folder, options.output, Bands(options.bands), marked_files.say)


def _own_patterns(options: argparse.Namespace) -> Iterator[ModelCard]:
    from signal_engine.patterns.learning.examples import PRESENT, examples_of
    from signal_engine.patterns.learning.learn import Source, learn_pattern, why_unfit

    found, bands = marked_files.read_folder(options), Bands(options.bands)
    make_model_folder(options.output)
    with shown_progress() as progress:
        examples = examples_of(found.recordings, bands, progress)
    marked = [each for each in Pattern if (examples.truth(each) == PRESENT).any()]
    reasons = {x: why_unfit(examples, x) for x in map(Pattern, options.pattern or marked)}
    if all(reasons.values()) or (options.pattern and any(reasons.values())):
        lacking = " ".join(filter(None, reasons.values()))
        raise InputError(lacking or "No mark names a pattern; docs/patterns.md lists the labels.")
    data = Dataset(
        options.folder.resolve().name,
        f"{len(found.recordings)} recordings",
        "Recordings and marks as they were in the folder.",
        "Not stated",
    )
    prints = tuple(each.fingerprint for each in found.recordings)
    source = Source(data, options.simulated or found.is_simulated, prints, bands)
    for pattern, reason in reasons.items():
        if reason:
            marked_files.warn(reason)
            continue
        with shown_progress() as progress:
            model = learn_pattern(examples, pattern, source, progress)
        model.write(options.output)
        yield model.card


def _seizures(options: argparse.Namespace) -> list[ModelCard]:
    from signal_engine.seizures.training.rebuild import rebuild

    make_model_folder(options.output)
    model = rebuild(options.folder, marked_files.say)
    model.write(options.output)
    return [model.card]


def _priors(options: argparse.Namespace) -> list[ModelCard]:
    from signal_engine.recovery.training import train_priors

    return [train_priors(options.folder, options.output, marked_files.say)]


def _eyes(options: argparse.Namespace) -> list[ModelCard]:
    from signal_engine.eyes.rebuild import rebuild

    make_model_folder(options.output)
    model = rebuild(options.folder, marked_files.say)
    model.write(options.output)
    return [model.card]
