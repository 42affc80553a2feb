"""A real server on loopback, in the data folder that the environment names."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from signal_engine.core.errors import InputError


@contextmanager
def running_site(command_name: str, *options: str) -> Iterator[str]:
    """Gives its address. The command is `web`, or `serve` for the workers too."""
    command = [sys.executable, "-m", "webapp.cli", command_name, "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:  # noqa: S603
        try:
            found = (re.search(r"running at (\S+)/", line) for line in server.stdout or ())
            if (match := next(filter(None, found), None)) is None:
                raise InputError("The benchmark's web server did not start.")
            yield match[1]
        finally:
            server.terminate()
