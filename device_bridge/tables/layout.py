"""Works out a table's separator and header from its first lines."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from device_bridge.questions import Answers, answer_to
from device_bridge.tables.names import unit_of
from device_bridge.tables.numbers import COMMA, decimal_question, is_missing, readings
from device_bridge.tables.records import MAX_LINES_A_CELL, SPACES, Row, split_line
from device_bridge.tables.times import clock_s, moments

_HEAD_LINES = 200
_JUDGED_LINES = 30
_JUDGED_CELLS = 100

# On a tie the earlier one wins. A comma and a space separate numbers that have decimal commas.
_SEPARATORS = ("\t", ";", ",", "|", ", ", SPACES)
_OPENS_A_CELL = re.compile(r'(^|[,;\t|]) ?"')
_ONE_COLUMN = "\x1f"
_COMMENT = re.compile(r'\s*"?(?:%|#(?!N/A|[A-Z/0]+!)|//|```|sep=.?"?\W*$)')


@dataclass(frozen=True)
class Layout:
    """`names` is empty if there is no header. Most rows have `usual_cells`, blank ones included."""

    separator: str
    preamble: tuple[str, ...]
    names: tuple[str, ...]
    units: tuple[str, ...]
    first_line: int
    width: int
    usual_cells: int
    has_values: bool


def is_value(cell: str) -> bool:
    """A number, a date or a time."""
    return bool(readings(cell) or clock_s(cell) is not None or moments(cell))


def _is_datum(cell: str) -> bool:
    return is_value(cell) or is_missing(cell) or len(cell) <= 3


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def find_layout(lines: list[str], answers: Answers) -> Layout:
    numbered = _with_quotes_closed(lines)
    content = (each for each in numbered if each[1].strip(' \t;,|"') and not is_comment(each[1]))
    head = list(islice(content, _HEAD_LINES))
    separator = _separator(head, answers)
    rows = [Row(number, split_line(line, separator)) for number, line in head]
    header = _header(rows)
    if header is None:
        body = rows[_body_start(rows) or 0 :]
        header = _commented_header(lines, body, separator)
    else:
        body = [row for row in rows if row.line > header.line]
    units = body.pop(0) if header and body and _is_units(body[0]) else None
    above = units or header
    if above:
        first_line = above.line + dict(head).get(above.line, "").count("\n") + 1
    else:
        first_line = body[0].line if body else len(lines) + 1
    usual_cells = _commonest([len(row.cells) for row in body])
    extents = [row.extent for row in body if len(row.cells) == usual_cells]
    return Layout(
        separator=separator,
        preamble=tuple(lines[: (header.line if header else first_line) - 1]),
        names=tuple(header.cells) if header else (),
        units=tuple(map(unit_of, units.cells)) if units else (),
        first_line=first_line,
        width=len(header.cells) if header else max(extents, default=0),
        usual_cells=usual_cells,
        has_values=2 * sum(any(map(_is_datum, row.filled)) for row in body) >= len(body),
    )


def _with_quotes_closed(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Number the lines, and join those of a cell that was wrapped over several."""
    first = 0
    while first < len(lines):
        stop = first + 1
        if lines[first].count('"') % 2 and _OPENS_A_CELL.search(lines[first]):
            following = range(stop, min(len(lines), stop + MAX_LINES_A_CELL))
            stop = next((at + 1 for at in following if lines[at].count('"') % 2), stop)
        yield first + 1, "\n".join(lines[first:stop])
        first = stop


def _commonest(counts: list[int]) -> int:
    tally = Counter(counts)
    return max(tally, key=lambda count: (tally[count], count), default=0)


def _separator(head: list[tuple[int, str]], answers: Answers) -> str:
    judged = [line for _, line in head[-_JUDGED_LINES:]]
    fits = {separator: _fit(judged, separator) for separator in _SEPARATORS}
    best = max(fits, key=lambda separator: fits[separator])
    if not any(fits[best]) or (best == "," and _is_one_column(head, answers)):
        return _ONE_COLUMN
    return best


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """The right separator leaves the most text in whole values, then the most rows alike."""
    rows = [split_line(line, separator) for line in lines]
    split = [cells for cells in rows if len(cells) > 1]
    if separator in (SPACES, ", "):  # these also split prose
        split = [cells for cells in split if all(map(is_value, cells[:_JUDGED_CELLS]))]
    if 2 * len(split) < len(rows):
        return 0, 0
    in_values = 0
    for cells in split:
        judged = cells[:_JUDGED_CELLS]
        in_values += sum(len(cell) for cell in judged if is_value(cell)) * len(cells) // len(judged)
    widths = [len(cells) for cells in split]
    return in_values, widths.count(_commonest(widths))


def _is_one_column(head: list[tuple[int, str]], answers: Answers) -> bool:
    """Lines such as “12,57” are two whole numbers, or one with a decimal comma."""
    spelling = re.compile(r"\s*[+-]?\d+(,\d+)?\s*")
    first = next((at for at, (_, line) in enumerate(head) if spelling.fullmatch(line)), None)
    if first is None or not all(spelling.fullmatch(line) for _, line in head[first:]):
        return False
    if first:
        return "," not in head[first - 1][1]
    if any("," not in line or re.search(r",0\d", line) for _, line in head):
        return True
    leading = [int(line.partition(",")[0][:20].strip() or 0) for _, line in head]
    if leading == sorted(set(leading)):  # a counter or a clock
        return False
    return answer_to(decimal_question(head[0][1], head[0][0]), answers) == COMMA


def _body_start(rows: list[Row]) -> int | None:
    """The first row that is surely data, and not a title or a note that has a number in it."""
    usual = _commonest([len(row.filled) for row in rows])
    full_names = (at for at, row in enumerate(rows) if len(row.filled) >= usual and _is_names(row))
    names_at = next(full_names, 0) if usual > 2 else 0
    for index, row in enumerate(rows):
        filled = row.filled
        if filled and is_value(filled[0]):
            is_data = len(filled) >= min(usual, 3)
        else:
            is_data = len(filled) >= max(usual, 3) and not index < names_at < _JUDGED_LINES
        if is_data and any(map(is_value, filled)):
            return index
    return None


def _header(rows: list[Row]) -> Row | None:
    start = _body_start(rows)
    if start is not None and _numbers_its_columns(rows[start : start + 2]):
        return rows[start]
    named = [row for row in rows[:start] if _is_names(row)]
    most = max((len(row.filled) for row in named), default=0)
    fullest = [row for row in named if len(row.filled) == most]
    if not fullest or (start is not None and most == 1 and rows[start].extent > 2):
        return None
    if start is not None and most == 1 and rows[start].extent == 2 and fullest[-1].extent == 1:
        return None
    if most <= 2 and start is not None:  # titles and notes are this narrow too
        return next((row for row in reversed(fullest) if not _is_units(row)), fullest[0])
    return fullest[0]


def _is_names(row: Row) -> bool:
    return not any(is_value(cell) or cell.casefold() == "n/a" for cell in row.filled)


def _is_units(row: Row) -> bool:
    return all(unit_of(cell) or cell == "-" for cell in row.filled)


def _numbers_its_columns(rows: list[Row]) -> bool:
    """Headers such as “time,1,2” and “,0,1,2”, above rows that do not look the same."""
    if len(rows) < 2:
        return False
    first, *rest = rows[0].cells[: rows[0].extent]
    counting = any(rest == [str(at + base) for at in range(len(rest))] for base in (0, 1))
    if first == "0":
        return counting and rest[:1] == ["1"] and any("." in cell for cell in rows[1].cells[1:])
    is_name = not first or not (is_value(first) or is_missing(first))
    return counting and is_name and is_value(rows[1].cells[0])


def _commented_header(lines: list[str], body: list[Row], separator: str) -> Row | None:
    """Numerical libraries write the header as a comment, just above the data."""
    if not body or body[0].line < 2 or not is_comment(line := lines[body[0].line - 2]):
        return None
    row = Row(body[0].line - 1, split_line(line.lstrip("#%/ "), separator))
    fits = len(row.cells) == len(body[0].cells) > 1 and row.extent >= body[0].extent
    return row if fits and _is_names(row) and not re.search("[=:]", line) else None
