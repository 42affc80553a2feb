"""Splits lines into cells."""

import csv
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from device_bridge.tables.messages import line_error

SPACES = " "
"""The separator of columns that are set apart by any run of blanks."""

MAX_LINES_A_CELL = 50


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Blank if the table has no such column or the row ends before it."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def extent(self) -> int:
        """The number of cells, not counting blank ones at the end."""
        extent = len(self.cells)
        while extent and not self.cells[extent - 1]:
            extent -= 1
        return extent


def split_line(line: str, separator: str) -> list[str]:
    """Split one line. Quotes that do not enclose a whole cell are part of its text."""
    return _split(line, separator) or [cell.strip() for cell in line.split(separator)]


def split_rows(lines: Iterable[tuple[int, str]], separator: str) -> Iterator[Row]:
    """Yield the rows that are not empty. A quoted cell may run over several lines."""
    remaining = iter(lines)
    for number, text in remaining:
        while (cells := _split(text, separator)) is None:
            following = next(remaining, None)
            if following is None or following[0] - number > MAX_LINES_A_CELL:
                raise line_error(number, "a quotation mark is opened and not closed")
            text += f"\n{following[1]}"
        if not cells and "\n" in text:
            raise line_error(number, "its quotation marks do not pair up")
        cells = cells or split_line(text, separator)
        if any(cells):
            yield Row(number, cells)


def _split(text: str, separator: str) -> list[str] | None:
    """None while a quoted cell is open, and no cells if the quoting is broken."""
    if '"' not in text:
        cells = text.split(None if separator == SPACES else separator)
        return [cell.strip() for cell in cells]
    reader = csv.reader(
        [text.strip(" ")], delimiter=separator[0], skipinitialspace=True, strict=True
    )
    try:
        return [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        return None if "end of data" in str(error) else []
