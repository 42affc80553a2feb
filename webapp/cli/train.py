"""`auricle train`"""

import argparse
from pathlib import Path

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands


def add_commands(commands: Commands) -> None:
    train = commands.add_parser("train", help="fit a model and write it with its card")
    kinds = train.add_subparsers(title="models", metavar="KIND", required=True)
    parser = kinds.add_parser("microsleep", help="the microsleep scorer")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="see docs/microsleep.md")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT")
    parser.set_defaults(run=_train_microsleep)


def _train_microsleep(options: argparse.Namespace) -> int:
    try:
        from signal_engine.microsleep.training import train
    except ModuleNotFoundError as error:
        raise InputError(f"Training needs {error.name}: install the “train” extra.") from error
    card = train(options.folder, options.output, report=print)
    print(f"Wrote {card.name} {card.version} to {options.output}")
    return 0
