"""What the commands share: refusals and tables."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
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


@contextmanager
def written_whole(path: Path, source: Path | None = None) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` only if all goes well."""
    try:
        if path.exists() and (not path.is_file() or (source and path.samefile(source))):
            raise InputError(f"{path} is the input, a folder or a device; name another output.")
        with TemporaryDirectory(dir=path.parent, prefix=".auricle-") as scratch:
            yield (draft := Path(scratch) / "draft")
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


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
    print_table(["Data", "Measure", "Model", "Baseline"], rows)


def report_figures(figures: Sequence[Figure], *, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"figures": [asdict(each) for each in figures]}))
    else:
        print_figures(figures)
        print("\nBaselines:", "; ".join(dict.fromkeys(each.baseline for each in figures)))


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{round(value, 3):.10g}" if abs(value) >= 1 else f"{value:.3g}"
    return str(value)
