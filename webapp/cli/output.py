"""What the commands share: refusals and tables."""

import argparse
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import Figure

REFUSED = 2

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def refuse(cause: str) -> int:
    print(f"auricle: {' '.join(cause.splitlines())}", file=sys.stderr)
    return REFUSED


@contextmanager
def room_on_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The temporary folder cannot hold the files: {error.strerror}."
        ) from error


def print_table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    if len(cells) == 1:
        return
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    print()
    for row in cells:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def print_figures(figures: Iterable[Figure]) -> None:
    rows = ([each.data, each.measure, each.value, each.baseline_value] for each in figures)
    print_table(["Data", "Measure", "Model", "Trivial rule"], rows)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{round(value, 3):.10g}" if abs(value) >= 1 else f"{value:.3g}"
    return str(value)
