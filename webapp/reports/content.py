"""What a report says, in blocks that the page and the PDF both know how to set."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from webapp.common.formatting import Headline

Block = dict[str, Any]


@dataclass(frozen=True)
class Content:
    """`summary` shares the first page with the answer. `plain_` words are for the patient."""

    title: str
    question: str
    answer: str
    scoring: str
    has_results: bool
    headlines: Sequence[Headline] = ()
    about: Sequence[tuple[str, str]] = ()
    cautions: Sequence[str] = ()
    summary: Sequence[Block] = ()
    details: Sequence[Block] = ()
    plain_purpose: str = ""
    plain_findings: Sequence[str] = field(default_factory=list)


def section(title: str, *blocks: Block | None) -> list[Block]:
    """Nothing, if it would be empty."""
    filled = [each for each in blocks if each]
    return [{"type": "heading", "text": title}, *filled] if filled else []


def text(words: str) -> Block | None:
    return {"type": "text", "text": words} if words else None


def note(words: str) -> Block | None:
    return {"type": "note", "text": words} if words else None


def bullets(lines: Iterable[str]) -> Block | None:
    return {"type": "bullets", "lines": listed} if (listed := list(lines)) else None


def facts(pairs: Iterable[tuple[str, str]]) -> Block | None:
    return {"type": "facts", "pairs": listed} if (listed := list(pairs)) else None


def table(aligned: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Block | None:
    """`aligned` has a letter for each column: r for figures, l for words, w for those that wrap."""
    cells = [[str(cell) for cell in row] for row in rows]
    return {"type": "table", "aligned": aligned, "header": header, "rows": cells} if cells else None
