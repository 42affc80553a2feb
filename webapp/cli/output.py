"""What the commands share: refusals, tables, and one answer for each file."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from signal_engine.core.errors import InputError

REFUSED = 2

Commands: TypeAlias = "argparse._SubParsersAction[Any]"
Report = dict[str, Any]


def refuse(cause: str) -> int:
    print(f"auricle: {' '.join(cause.splitlines())}", file=sys.stderr)
    return REFUSED


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="one JSON object a line, for each file")


def report_on_files(
    options: argparse.Namespace, make: Callable[[str], Report], show: Callable[[Report], None]
) -> int:
    """A file that is refused does not stop the others, but sets the exit status."""
    status = 0
    for file in options.files:
        try:
            report = {"file": file, **make(file)}
        except InputError as refusal:
            status = refuse(f"{file}: {refusal}")
            continue
        if options.json:
            print(json.dumps(report, allow_nan=False), flush=True)
            continue
        show(report)
        for warning in report["warnings"]:
            print(f"Warning: {warning}")
        print()
    return status


def print_table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    if len(cells) == 1:
        return
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    print()
    for row in cells:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{round(value, 3):.10g}" if abs(value) >= 1 else f"{value:.3g}"
    return str(value)
