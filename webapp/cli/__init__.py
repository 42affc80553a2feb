"""The `auricle` program. Commands that work on files never load Django."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from signal_engine.core.errors import InputError
from webapp.cli import (
    analyze,
    benchmark,
    compress,
    evaluate,
    inspect,
    maintenance,
    recover,
    serve,
    train,
)
from webapp.cli.output import REFUSED, refuse

_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(REFUSED, f"{self.prog}: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="auricle", description="Clinical studies with ear- and head-worn sensors."
    )
    parser.add_argument("--version", action="version", version=f"auricle {version('auricle')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (
        serve,
        inspect,
        analyze,
        compress,
        recover,
        train,
        evaluate,
        benchmark,
        maintenance,
    ):
        module.add_commands(commands)
    options = parser.parse_args(arguments)
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except InputError as refusal:
        return refuse(str(refusal))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
