"""Numbers with either decimal mark, and which mark a table uses."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from device_bridge.questions import DECIMAL_MARK, Answers, Question, answer_to
from device_bridge.tables.messages import Notes, quoted
from device_bridge.tables.records import Row

POINT, COMMA = "point", "comma"

_MAX_CHARACTERS = 64
_CELLS_SEARCHED = 200_000
_VOTES_NEEDED = 50
_MISSING = re.compile(
    r"|-+|[–—?.]|n/?a|[+-]?nan|null|none|#n/a|#(div/0|value|num|ref|null)!|[+-]?(inf|infinity|∞)",
    re.IGNORECASE,
)
_SPELLING = (
    r"[+-]?(?:(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?"
    r"|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+(?:{mark}\d*)?)"
)
_SPELLINGS = {
    POINT: (re.compile(_SPELLING.format(mark=r"\.", group=",")), str.maketrans("", "", ", '’")),
    COMMA: (re.compile(_SPELLING.format(mark=",", group=".")), str.maketrans(",", ".", ". '’")),
}


def is_missing(cell: str) -> bool:
    """Blank, or one of the ways programs write that there is no value."""
    return _MISSING.fullmatch(cell) is not None


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number: “1,234” has two."""
    if len(cell) > _MAX_CHARACTERS:
        return {}
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return {
        mark: float(cell.translate(to_plain))
        for mark, (spelling, to_plain) in _SPELLINGS.items()
        if spelling.fullmatch(cell)
    }


def decimal_question(example: str, line: int) -> Question:
    return Question(
        DECIMAL_MARK,
        f"Line {line}: {quoted(example)} can be read in two ways. What marks the decimals?",
        ((POINT, "a point, as in 1.5"), (COMMA, "a comma, as in 1,5")),
    )


def find_decimal_mark(rows: Iterable[Row], separator: str, answers: Answers, notes: Notes) -> str:
    """Settled by the cells that have one reading; asked if there are only those with two."""
    votes: Counter[str] = Counter()
    doubtful: list[tuple[int, Row]] = []
    columns_with_integers = set()
    searched = 0
    for row in rows:
        for column, cell in enumerate(row.cells):
            values = readings(cell)
            if len(values) == 1:
                votes.update(values.keys())
            elif len(set(values.values())) == 2:
                doubtful.append((column, row))
            elif any(values.values()):
                columns_with_integers.add(column)
        searched += len(row.cells)
        if votes.total() >= _VOTES_NEEDED or searched >= _CELLS_SEARCHED:
            break
    if votes or not doubtful:
        return COMMA if votes[COMMA] > votes[POINT] else POINT
    column, row = doubtful[0]
    written = COMMA if "," in row.cells[column] else POINT
    # Points between thousands come from the spreadsheets that separate cells with semicolons.
    if written == POINT and separator != ";":
        return POINT
    always_marked = columns_with_integers.isdisjoint(each for each, _ in doubtful)
    if always_marked and len(doubtful) >= _VOTES_NEEDED and not answers.get(DECIMAL_MARK):
        notes.add(f"Every {written} is followed by three digits, and was read as a decimal mark.")
        return written
    return answer_to(decimal_question(row.cells[column], row.line), answers)
