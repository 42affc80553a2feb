"""How readers word refusals and collect warnings."""

import re
import unicodedata
from collections.abc import Iterator

from signal_engine.core.errors import InputError

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")


class NotTextError(InputError):
    """The file holds something other than text."""


class Notes:
    """Warnings in the order they arose. A repair made on many lines gives one sentence."""

    def __init__(self) -> None:
        self._tallies: dict[str, tuple[int, int] | None] = {}

    def add(self, sentence: str) -> None:
        self._tallies[sentence] = None

    def tally(self, repair: str, line: int, count: int = 1) -> None:
        """`repair` is a sentence without its full stop; `line` is the first it applies to."""
        first_line, earlier = self._tallies.get(repair) or (line, 0)
        self._tallies[repair] = (min(line, first_line), earlier + count)

    def __iter__(self) -> Iterator[str]:
        for text, tally in self._tallies.items():
            if tally is None:
                yield text
            elif tally[1] == 1:
                yield f"{text} (line {tally[0]})."
            else:
                yield f"{text} ({tally[1]:,}, the first on line {tally[0]})."


def one_line(text: str, max_characters: int) -> str:
    """Make text from a file fit to store and show."""
    text = unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", text).strip()[: 4 * max_characters])
    return text if len(text) <= max_characters else f"{text[: max_characters - 1]}…"


def quoted(text: str) -> str:
    return f"“{one_line(text, 40)}”"


def line_error(line: int, cause: str) -> InputError:
    return InputError(f"Line {line}: {cause}.")
