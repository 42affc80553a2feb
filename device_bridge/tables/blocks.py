"""Long tables of numbers, a block of rows and a whole column at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from device_bridge.tables.layout import is_value
from device_bridge.tables.numbers import COMMA, is_missing
from device_bridge.tables.records import SPACES, Row
from device_bridge.tables.table import Table
from signal_engine.core.results import Progress

# Short rows are padded to the table's width, so this bounds what a block of them can grow to.
_MAX_CELLS = 10**6


@dataclass(frozen=True)
class Block:
    """`cells` holds the rows back to back, `stride` each; `cell_counts` is before any padding."""

    table: Table
    lines: NDArray[np.int64]
    cell_counts: NDArray[np.int64]
    cells: list[str]
    stride: int

    @classmethod
    def of_rows(cls, table: Table, rows: list[Row]) -> Self:
        stride = table.layout.width
        padding = [""] * stride
        cells = [cell for row in rows for cell in (row.cells + padding)[:stride]]
        lines = np.array([row.line for row in rows], np.int64)
        return cls(table, lines, np.array([len(row.cells) for row in rows]), cells, stride)

    def row(self, index: int) -> Row:
        first = index % len(self.lines) * self.stride
        cells = self.cells[first : first + min(self.stride, self.cell_counts[index])]
        return Row(int(self.lines[index]), [cell.strip() for cell in cells])

    def only(self, kept: NDArray[np.bool_]) -> Self:
        if kept.all():
            return self
        starts = (np.flatnonzero(kept) * self.stride).tolist()
        cells = [cell for start in starts for cell in self.cells[start : start + self.stride]]
        return replace(
            self, lines=self.lines[kept], cell_counts=self.cell_counts[kept], cells=cells
        )

    def texts(self, column: int) -> list[str]:
        """The column's cells, which may have spaces around them."""
        return self.cells[column :: self.stride] if column < self.stride else [""] * len(self.lines)

    def numbers(self, column: int) -> NDArray[np.float64]:
        """NaN where the value is missing."""
        cells = self.texts(column)
        if (values := self._plain_numbers(cells, column)) is not None:
            return values
        read = self.table.number_in
        numbered = zip(cells, self.lines.tolist(), strict=True)
        return np.array([read(cell.strip(), line, column) for cell, line in numbered], np.float64)

    def _plain_numbers(self, cells: list[str], column: int) -> NDArray[np.float64] | None:
        """The quick way, for a column that has nothing but bare numbers and blanks."""
        text = "\0".join(cells)
        if "_" in text:  # Python would take it for a digit separator
            return None
        if ("," in text or "." in text) and self.table.decimal_marks.of(column) == COMMA:
            if "." in text:
                return None
            cells = text.replace(",", ".").split("\0")
        if "" in cells:
            cells = [cell or "nan" for cell in cells]
        try:
            values = np.array(cells, np.float64)
        except ValueError:
            return None
        return None if np.isinf(values).any() else values


def read_blocks(table: Table, progress: Progress) -> Iterator[Block]:
    """Yield the rows that `Table.rows` would, less a last one that was cut off."""
    held = None
    for first, lines in table.line_blocks(progress):
        step = max(1, _MAX_CELLS // max(1, table.layout.width))
        for start in range(0, len(lines), step):
            block = _block(table, first + start, lines[start : start + step])
            if len(block.lines):
                if held:
                    yield held
                held = block
    if held and _ends_badly(held):
        held = held.only(held.lines < held.lines[-1])
    if held and len(held.lines):
        yield held


def _block(table: Table, first: int, lines: list[str]) -> Block:
    """Split evenly shaped lines in one go, and leave only the others to the general rules."""
    layout = table.layout
    separator, stride = layout.separator, layout.width
    if separator == SPACES or any('"' in line for line in lines):
        rows = table.split(enumerate(lines, first))
        return Block.of_rows(table, [table.checked(row) for row in rows])
    counts = np.array([line.count(separator) for line in lines]) + 1
    usual = min(layout.usual_cells, stride)
    starts_with_number = np.array([line.lstrip(" +-")[:1].isdigit() for line in lines])
    is_plain = starts_with_number & (counts == usual)
    if usual < stride:
        lines = [line + separator * (stride - usual) for line in lines]
    kept = np.ones(len(lines), bool)
    for index in np.flatnonzero(~is_plain).tolist():
        line = lines[index].removesuffix(separator * (stride - usual))
        if row := next(table.split([(first + index, line)]), None):
            cells = table.checked(row).cells[:stride]
            lines[index] = separator.join(cells) + separator * (stride - len(cells))
        else:
            kept[index] = False
    indices = np.flatnonzero(kept)
    cells = separator.join([lines[index] for index in indices.tolist()]).split(separator)
    return Block(table, first + indices, counts[kept], cells, stride)


def _ends_badly(block: Block) -> bool:
    table, last = block.table, block.row(-1)
    if table.is_total(last):
        return True
    end = last.cells[-1]
    was_value = is_value(table.sample[0].cell(len(last.cells) - 1))
    is_cut = block.cell_counts[-1] < min(table.layout.usual_cells, table.layout.width) or (
        was_value and not is_value(end) and not is_missing(end) and end[0] in "+-0123456789"
    )
    if is_cut:
        table.notes.add(f"The last row (line {last.line}) is cut short and was left out.")
    return bool(is_cut)
