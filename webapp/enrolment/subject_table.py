"""A table of subjects as people and REDCap write it, as text by field."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from device_bridge.questions import Answers, Question, QuestionError, answer_to
from device_bridge.tables import Row, Table, open_table
from device_bridge.tables.messages import quoted
from device_bridge.tables.workbooks import as_text_table
from signal_engine.core.errors import InputError

MOST_SUBJECTS = 2000
IDENTITY_FIELDS = ("full_name", "birth_date", "record_number", "contact")

_NAMES = {
    "code": (
        *("code", "subject code", "subject id", "subject", "participant id", "participant"),
        *("study id", "record id", "subject number", "patient id", "id"),
    ),
    "sex": ("sex", "gender", "sex at birth"),
    "site": ("site", "centre", "center", "redcap data access group", "data access group"),
    "group": ("group", "arm", "cohort"),
    "notes": ("notes", "note", "comments", "comment"),
    "birth_date": ("birth date", "date of birth", "dob", "birthday"),
    "record_number": ("medical record number", "mrn", "record number"),
    "full_name": ("full name", "name", "patient name"),
    "first_name": ("first name", "given name", "forename"),
    "last_name": ("last name", "family name", "surname"),
    "contact": ("contact",),
    "email": ("email", "email address"),
    "phone": ("phone", "telephone", "phone number"),
}
_REDCAP = ("redcap event name", "event name", "redcap repeat instrument", "repeat instrument")
_SEXES = {"f": "female", "woman": "female", "m": "male", "man": "male"}
_UNKNOWN = ("unknown", "n/a", "na", "-", "prefer not to say", "not reported")


@dataclass
class Entry:
    line: int
    values: dict[str, str]
    errors: list[str] = field(default_factory=list)


def read_subjects(path: Path, answers: Answers) -> tuple[list[Entry], list[str]]:
    """With notes on what was left out. Raises a `QuestionError` for what the file leaves open."""
    path, notes = as_text_table(path)
    table = open_table(path, answers)
    columns = {x: at for x, names in _NAMES.items() if (at := table.column(*names)) is not None}
    if "code" not in columns:
        raise InputError("No column holds the subjects' codes. Name it “code” or “record_id”.")
    if {"first_name", "last_name"} <= columns.keys():
        columns.pop("full_name", None)
    entries = [_entry(table, row, columns, answers) for row in table.rows()]
    if table.column(*_REDCAP) is not None:
        entries = _by_record(entries)
    if not 0 < len(entries) <= MOST_SUBJECTS:
        raise InputError(f"The table has {len(entries):,} subjects; give 1 to {MOST_SUBJECTS:,}.")
    for entry in entries:
        _join(entry.values)
    unread = [x for at, x in enumerate(table.layout.names) if x and at not in columns.values()]
    if unread:
        more = f" and {len(unread) - 12} more" * (len(unread) > 12)
        notes.append(f"Columns that are not read: {', '.join(map(quoted, unread[:12]))}{more}.")
    return entries, [*notes, *table.notes]


def _entry(table: Table, row: Row, columns: dict[str, int], answers: Answers) -> Entry:
    entry = Entry(row.line, {name: row.cell(at) for name, at in columns.items() if row.cell(at)})
    if re.fullmatch(r"\d[.,]\d+E\+\d+", entry.values.get("record_number", ""), re.IGNORECASE):
        entry.errors.append("The record number was rounded by a spreadsheet. Format it as text.")
    if re.fullmatch(r"\w{1,2}\W+\w{1,9}\W+\d\d", entry.values.get("birth_date", "")):
        entry.errors.append(
            f"Birth date: {quoted(entry.values.pop('birth_date'))} needs its year in four digits."
        )
    if "birth_date" in entry.values:
        try:
            born = table.moment(row, columns["birth_date"])
            entry.values["birth_date"] = born.date().isoformat() if born else ""
        except QuestionError:
            raise
        except InputError:
            entry.errors.append(f"Birth date: {quoted(entry.values.pop('birth_date'))} is no date.")
    if sex := entry.values.get("sex", "").casefold():
        entry.values["sex"] = _sex(sex, answers)
    return entry


def _sex(cell: str, answers: Answers) -> str:
    """Projects number the sexes in different ways, so a number is never guessed at."""
    if cell.isdecimal() and len(cell) < 3:
        choices = tuple((each, each) for each in ("female", "male", "other", "unknown"))
        cell = answer_to(
            Question(f"sex_{cell}", f"Which sex does {cell} stand for?", choices), answers
        )
    return "" if cell in _UNKNOWN else _SEXES.get(cell, cell)


def _by_record(entries: list[Entry]) -> list[Entry]:
    """REDCap writes a row for each event and each repeat of a form."""
    records: dict[object, Entry] = {}
    for entry in entries:
        first = records.setdefault(entry.values.get("code") or entry.line, entry)
        if first is entry:
            continue
        first.errors += entry.errors
        for name, value in entry.values.items():
            if first.values.setdefault(name, value) != value and name != "notes":
                first.errors.append(f"Line {entry.line} gives another {name.replace('_', ' ')}.")
    return list(records.values())


def _join(values: dict[str, str]) -> None:
    """Beside a surname, “name” is a first name; beside both, it is something else's."""
    first, last, name = (values.pop(x, "") for x in ("first_name", "last_name", "full_name"))
    if last and not first and last.casefold() not in name.casefold():
        first = name
    whole = f"{first} {last}".strip() if (first and last) or not name else name
    contact = ", ".join(filter(None, (values.pop(x, "") for x in ("contact", "email", "phone"))))
    values |= {"full_name": whole, "contact": contact}
