"""The `auricle` program. Commands that work on files never load Django."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import NoReturn

from signal_engine.core.errors import InputError
from webapp.cli.output import REFUSED, refuse

_INTERRUPTED = 130
# Only the module of the command that is named is loaded, which spares it a second or two.
_MODULE_BY_COMMAND = {
    **dict.fromkeys(("serve", "demo", "web", "worker"), "serve"),
    **{name: name for name in ("inspect", "analyze", "compress", "recover")},
    **{name: name for name in ("simulate", "bridge", "train", "evaluate", "benchmark")},
    **dict.fromkeys(("check", "verify", "backup", "restore", "password-link"), "maintenance"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(REFUSED, f"{self.prog}: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="auricle", description="Clinical studies with ear- and head-worn sensors."
    )
    parser.add_argument("--version", action="version", version=f"auricle {version('auricle')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    arguments = sys.argv[1:] if arguments is None else arguments
    named = _MODULE_BY_COMMAND.get(arguments[0]) if arguments else None
    for module in [named] if named else dict.fromkeys(_MODULE_BY_COMMAND.values()):
        import_module(f"{__name__}.{module}").add_commands(commands)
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
