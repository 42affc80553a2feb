"""How a table is declared, so that its cells and its dictionary come from one place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from django.db.models import Choices

from webapp.exports.scope import Person, Scope

Getter = Callable[[Person, Any], object]


@dataclass(frozen=True)
class Column:
    """One that `identifies` is left out of a de-identified export."""

    name: str
    kind: str
    meaning: str
    get: Getter
    identifies: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    row_is: str
    rows_of: Callable[[Person], Iterable[Any]]
    own_columns: Sequence[Column]

    def columns(self, scope: Scope) -> list[Column]:
        subject = Column("subject", "text", "Their code, or their pseudonym", lambda p, _: p.code)
        return [subject, *(x for x in self.own_columns if scope.is_identified or not x.identifies)]

    def rows(self, scope: Scope) -> Iterator[list[object]]:
        columns = self.columns(scope)
        for person in scope.people():
            for row in self.rows_of(person):
                yield [_cell(each.get(person, row)) for each in columns]


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return round(value, 4)
    return str(value) if isinstance(value, str) else value


def _getter(name: str, source: str | Getter) -> Getter:
    if callable(source):
        return source

    def get(_: Person, row: Any) -> object:
        for step in (source or name).split("."):
            row = row and attrgetter(step)(row)
        return row

    return get


def number(name: str, meaning: str, source: str | Getter = "") -> Column:
    return Column(name, "number", meaning, _getter(name, source))


def flag(name: str, meaning: str, source: str | Getter = "") -> Column:
    return Column(name, "0 or 1", meaning, _getter(name, source))


def word(name: str, meaning: str | type[Choices], source: str | Getter = "") -> Column:
    """From Auricle's own vocabulary, never typed by anyone."""
    if not isinstance(meaning, str):
        meaning = "; ".join(f"{key}: {label}" for key, label in meaning.choices)
    return Column(name, "category", meaning, _getter(name, source))


def text(name: str, meaning: str, source: str | Getter = "") -> Column:
    return replace(word(name, meaning, source), kind="text", identifies=True)


def dated(name: str, meaning: str, source: str | Getter) -> list[Column]:
    get: Any = _getter(name, source)
    return [
        number(f"{name}_day", f"{meaning}, in days from day 0", lambda p, x: p.day(get(p, x))),
        Column(f"{name}_date", "date", meaning, lambda p, x: (on := get(p, x)) and str(on), True),
    ]


def timed(
    name: str, meaning: str, local: Callable[[Person, Any], Any], session: str
) -> list[Column]:
    """`local` gives the moment by the local clock, and `session` leads to its session."""

    def day(person: Person, row: Any) -> object:
        at = local(person, row)
        return person.believable(at and at.date(), attrgetter(session)(row))

    clock = Column(
        f"{name}_time",
        "time",
        "By the local clock",
        lambda p, x: (at := local(p, x)) and f"{at:%H:%M:%S}",
    )
    return [*dated(name, meaning, day), clock]


def of_session(source: str = "session_id") -> Column:
    get: Any = _getter("", source)
    return number(
        "session", "Numbered within the subject, by date", lambda p, x: p.session_number(get(p, x))
    )


def of_recording(source: str) -> Column:
    get: Any = _getter("", source)
    return number(
        "recording", "Numbered within the subject", lambda p, x: p.recording_number(get(p, x))
    )
