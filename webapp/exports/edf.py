"""Recordings as EDF+, written afresh so that nothing of the original's header is in them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import edfio

from device_bridge.formats.edf.writer import (
    as_ascii,
    fit_for_edf,
    missing_spans,
    padded_length_s,
    write_as_edf,
)
from signal_engine.core import recording as engine
from signal_engine.core.errors import InputError
from signal_engine.core.spans import merged
from webapp.exports.packing import Archive, about
from webapp.exports.scope import Person, Scope, exported_sets
from webapp.recordings.models import Recording
from webapp.recordings.stores import ensure_store

# MNE leaves out the time of an annotation that starts with BAD.
MISSING = "BAD_missing"
SIGNAL_NOTES = (
    f"Samples have 16 bits. Missing signal is a flat line under a “{MISSING}” annotation.",
    "A rate that EDF cannot hold, as after a correction of drift, is resampled to a whole one.",
    "Each event says whether it is reviewed, automatic or imported.",
)


@dataclass(frozen=True)
class Note(engine.Span):
    label: str
    source: str
    channels: str = ""


@dataclass(frozen=True)
class Written:
    """`headers` are each channel's label and unit, as in the file."""

    signals: engine.Recording
    headers: list[tuple[str, str]]
    notes: list[Note]


def write_recording(person: Person, recording: Recording, path: Path) -> Written:
    scope, at = (
        person.scope,
        person.scope.subjects.index(person.subject) / len(person.scope.subjects),
    )
    try:
        store = ensure_store(recording, lambda _: scope.progress(at), recording.time_scale)
    except InputError as refusal:
        raise InputError(f"Recording {recording.pk}: {refusal}") from refusal
    scope.progress(at)
    rows = list(recording.channels.all())
    channels = tuple(
        fit_for_edf(
            replace(
                x, label=_one_line(scope.channel(y)), unit=scope.unit(y), role=engine.Role(y.role)
            )
        )
        for x, y in zip(store.recording.channels, rows, strict=True)
    )
    signals = engine.Recording(channels, recording.start)
    notes = sorted([*_missing(signals), *_events(person, recording)], key=lambda each: each.onset_s)
    annotations = (
        edfio.EdfAnnotation(round(x.onset_s, 6), round(x.duration_s, 6) or None, _text(x))
        for x in notes
    )
    headers = write_as_edf(
        signals, path, "Auricle", annotations, _patient(person), is_dated=scope.is_identified
    )
    return Written(signals, headers, notes)


def write_edf_archive(scope: Scope, path: Path) -> None:
    with Archive(path) as archive:
        archive.add_text("README.txt", *about(scope), *SIGNAL_NOTES)
        for person in scope.people():
            key = scope.file_key(person.subject)
            for number, recording in enumerate(person.recordings, 1):
                write_recording(person, recording, draft := path.with_name("draft.edf"))
                session = person.session_number(recording.session_id)
                archive.move_in(f"{key}/{key}_session{session}_recording{number}.edf", draft)


def _one_line(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text).strip()


def _text(note: Note) -> str:
    source = f" ({note.source})" if note.source in ("reviewed", "automatic") else ""
    return _one_line(note.label + source + f": {note.channels}" * bool(note.channels)) or "note"


def _patient(person: Person) -> edfio.Patient:
    sex: Any = {"female": "F", "male": "M"}.get(person.subject.sex, "X")
    identity = person.identity if person.scope.is_identified else None
    name = "_".join(as_ascii(_one_line(identity.full_name)).split())[:30] if identity else ""
    born = identity.birth_date if identity else None
    return edfio.Patient(code=person.code, sex=sex, birthdate=born, name=name or "X")


def _missing(signals: engine.Recording) -> Iterator[Note]:
    length_s, by_span = padded_length_s(signals), defaultdict(list)
    for channel in signals.channels:
        for span in merged(missing_spans(channel, length_s)):
            by_span[round(span.onset_s, 6), round(span.duration_s, 6)].append(channel.label)
    for (onset_s, duration_s), labels in by_span.items():
        some = ", ".join(labels) if len(labels) < len(signals.channels) else ""
        yield Note(onset_s, duration_s, MISSING, "export", some)


def _events(person: Person, recording: Recording) -> Iterator[Note]:
    for source, events in exported_sets(recording):
        for each in events.iterator():
            yield Note(each.onset_s, each.duration_s, _one_line(person.scope.label(each)), source)
