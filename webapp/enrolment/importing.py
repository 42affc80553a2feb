"""Subjects from a table: looked at first, then saved all together or not at all."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.text import capfirst

from device_bridge.questions import Answers
from device_bridge.tables.messages import quoted
from device_bridge.tables.names import key_of
from signal_engine.core.errors import InputError
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.common.table_forms import as_file
from webapp.enrolment.subject_table import IDENTITY_FIELDS, Entry, read_subjects
from webapp.studies.access import Access, Permission
from webapp.studies.models import Identity, Subject

_PLAINER = {
    "sex": "Write female, male or other, or leave it empty.",
    "full_name": "An identity needs one, of up to 200 characters.",
}


@dataclass(frozen=True)
class Candidate:
    """Neither row is saved yet."""

    line: int
    subject: Subject
    identity: Identity | None
    errors: list[str]


@dataclass(frozen=True)
class Preview:
    candidates: list[Candidate]
    notes: list[str]

    @property
    def faulty(self) -> list[Candidate]:
        return [each for each in self.candidates if each.errors]


def subjects_preview(access: Access, content: bytes, answers: Answers) -> Preview:
    with as_file(content) as path:
        entries, notes = read_subjects(path, answers)
    has_identities = any(each.values.get(x) for each in entries for x in IDENTITY_FIELDS)
    if has_identities and not access.allows(Permission.VIEW_IDENTITIES):
        raise InputError(
            "The table holds identities, which you may not handle in this study. "
            "Remove those columns, or ask a study admin."
        )
    study = access.study
    places = {
        x.lower(): "The study already has" for x in study.subjects.values_list("code", flat=True)
    }
    choices: dict[str, list[Model]] = {
        "site": list(study.sites.all()),
        "group": list(study.groups.all()),
    }
    candidates = []
    for entry in entries:
        code = entry.values.get("code", "")
        if code and code.lower() in places:
            entry.errors.append(f"{places[code.lower()]} this code.")
        places.setdefault(code.lower(), f"Line {entry.line} also has")
        chosen = {name: _chosen(entry, name, rows) for name, rows in choices.items()}
        candidates.append(_candidate(access, entry, chosen))
    return Preview(candidates, notes)


@write_transaction()
def subjects_import(access: Access, content: bytes, answers: Answers) -> int:
    preview = subjects_preview(access, content, answers)
    if faulty := preview.faulty:
        raise InputError(f"Line {faulty[0].line}: {faulty[0].errors[0]}")
    with because("Imported from a table."):
        for each in preview.candidates:
            each.subject.save()
            if each.identity:
                each.identity.save()
    return len(preview.candidates)


def _chosen(entry: Entry, name: str, rows: Iterable[Model]) -> Model | None:
    if not (text := entry.values.get(name)):
        return None
    row = next((each for each in rows if key_of(str(each)) == key_of(text)), None)
    if row is None:
        known = ", ".join(map(str, rows)) or "none"
        entry.errors.append(f"The study has no {name} {quoted(text)}; it has {known}.")
    return row


def _candidate(access: Access, entry: Entry, chosen: dict[str, Model | None]) -> Candidate:
    own = {name: entry.values.get(name, "") for name in ("code", "sex", "notes")}
    subject, identity = Subject(study=access.study, **own, **chosen), None
    errors = [*entry.errors, *_faults(subject, own)]
    if given := {x: value for x in IDENTITY_FIELDS if (value := entry.values.get(x))}:
        identity = Identity(subject=subject, entered_by=access.membership.user, **given)
        errors += _faults(identity, IDENTITY_FIELDS)
    return Candidate(entry.line, subject, identity, errors)


def _faults(row: Subject | Identity, names: Iterable[str]) -> Iterator[str]:
    try:
        row.clean_fields(exclude={each.name for each in row._meta.fields} - set(names))
        row.clean()
    except ValidationError as refusal:
        for name, texts in refusal.message_dict.items():
            yield f"{capfirst(name.replace('_', ' '))}: {_PLAINER.get(name, texts[0])}"
