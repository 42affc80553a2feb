"""What the commands share: refusals and tables."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

REFUSED = 2

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def refuse(cause: str) -> int:
    print(f"auricle: {' '.join(cause.splitlines())}", file=sys.stderr)
    return REFUSED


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
