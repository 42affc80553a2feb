"""Numbers with either decimal mark, and which mark a table uses."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

from device_bridge.questions import DECIMAL_MARK, Answers, Question, answer_to
from device_bridge.tables.messages import Notes, quoted
from device_bridge.tables.records import Row

POINT, COMMA = "point", "comma"

_MAX_CHARACTERS = 64
_CELLS_SURVEYED, _CELLS_SEARCHED = 20_000, 200_000
_MANY = 50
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


class DecimalMarks:
    """Each column's decimal mark, settled by the cells that have only one reading."""

    def __init__(self, rows: Iterable[Row], separator: str, answers: Answers, notes: Notes) -> None:
        self._separator, self._answers, self._notes = separator, answers, notes
        self._votes: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._doubtful: defaultdict[int, list[Row]] = defaultdict(list)
        self._with_integers: set[int] = set()
        self._marks: dict[int, str] = {}
        searched = 0
        for row in rows:
            self._survey(row)
            searched += len(row.cells)
            if searched >= (_CELLS_SURVEYED if self._votes else _CELLS_SEARCHED):
                break

    def _survey(self, row: Row) -> None:
        for column, cell in enumerate(row.cells):
            values = readings(cell)
            if len(values) == 1:
                self._votes[column].update(values.keys())
            elif len(set(values.values())) == 2:
                self._doubtful[column].append(row)
            elif any(values.values()):
                self._with_integers.add(column)

    def of(self, column: int) -> str:
        if column not in self._marks:
            self._marks[column] = self._settle(column)
        return self._marks[column]

    def _settle(self, column: int) -> str:
        own = self._votes.get(column)
        votes = own or sum(self._votes.values(), Counter())
        usual = COMMA if votes[COMMA] > votes[POINT] else POINT
        doubtful = self._doubtful.get(column)
        if own or not doubtful:
            return usual
        example = doubtful[0].cells[column]
        written = COMMA if "," in example else POINT
        # Between thousands a mark would be absent from the smaller numbers.
        is_always_marked = column not in self._with_integers
        if votes and (written == usual or not is_always_marked):
            return usual
        # Points between thousands come from the spreadsheets that put semicolons between cells.
        if not votes and written == POINT and self._separator != ";":
            return POINT
        if is_always_marked and len(doubtful) >= _MANY and not self._answers.get(DECIMAL_MARK):
            self._notes.add(f"A {written} before three last digits was read as a decimal mark.")
            return written
        return answer_to(decimal_question(example, doubtful[0].line), self._answers)
