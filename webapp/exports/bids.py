"""A study's EEG as a BIDS data set."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from django.conf import settings

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role
from webapp.common.spreadsheets import as_text
from webapp.exports.edf import SIGNAL_NOTES, Written, write_recording
from webapp.exports.packing import Archive, about
from webapp.exports.scope import OLDEST_STATED_YEARS, Person, Scope
from webapp.recordings.models import Recording

_TYPES = {
    Role.EEG: "EEG",
    Role.MIXED: "EEG",
    Role.EOG: "EOG",
    Role.EMG: "EMG",
    Role.ECG: "ECG",
    Role.EDA: "GSR",
    Role.PPG: "PPG",
}
_PARTICIPANTS = {
    "age": {
        "Description": "Age on day 0. If de-identified, 89 stands for 89 and over.",
        "Units": "year",
    },
    "sex": {"Description": "Sex", "Levels": {"female": "Female", "male": "Male", "other": "Other"}},
    "group": {"Description": "The study's group"},
    "site": {"Description": "The study's site"},
}
_SESSIONS = {
    "visit": {"Description": "The visit in the schedule"},
    "study_day": {"Description": "Days from enrolment, or else from the first session"},
}
_EVENTS = {
    "trial_type": {"Description": "The event's label"},
    "source": {"Description": "reviewed, automatic, imported, or export for missing signal"},
}


def write_bids(scope: Scope, path: Path) -> None:
    participants = []
    with Archive(path) as archive:
        for person in scope.people():
            with_eeg = [
                x for x in person.recordings if {Role.EEG, Role.MIXED} & set(x.channel_roles())
            ]
            if skipped := len(person.recordings) - len(with_eeg):
                scope.notes.append(
                    f"{person.subject}: {skipped} recording(s) without EEG are left out."
                )
            if with_eeg:
                participants.append(
                    _write_subject(archive, person, with_eeg, path.with_name("draft.edf"))
                )
        if not participants:
            raise InputError(
                "No confirmed recording has EEG, so there is nothing for BIDS to hold."
            )
        _tsv(archive, "participants.tsv", ["participant_id", *_PARTICIPANTS], participants)
        _json(archive, "participants.json", _PARTICIPANTS)
        if any(each.endswith("_events.tsv") for each in archive.namelist()):
            _json(archive, "events.json", _EVENTS)
        description = {
            "Name": scope.study.title if scope.is_identified else "A de-identified study",
            "BIDSVersion": "1.10.0",
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "Auricle", "Version": settings.VERSION}],
        }
        _json(archive, "dataset_description.json", description)
        archive.add_text("README", *about(scope), *SIGNAL_NOTES)


def _write_subject(
    archive: Archive, person: Person, recordings: Sequence[Recording], draft: Path
) -> list[object]:
    scope, subject = person.scope, person.subject
    name, sessions = f"sub-{scope.file_key(subject)}", {}
    runs: Counter[int] = Counter()
    for recording in recordings:
        session = recording.session
        label = f"ses-{person.session_number(session.pk):02}"
        sessions[label] = [label, scope.called("visit", session.visit), person.day(session.date)]
        runs[session.pk] += 1
        stem = (
            f"{name}/{label}/eeg/{name}_{label}_task-{session.protocol}_run-{runs[session.pk]:02}"
        )
        written = write_recording(person, recording, draft)
        archive.move_in(f"{stem}_eeg.edf", draft)
        _write_sidecars(archive, stem, recording, written)
    _tsv(archive, f"{name}/{name}_sessions.tsv", ["session_id", *_SESSIONS], sessions.values())
    _json(archive, f"{name}/{name}_sessions.json", _SESSIONS)
    age = person.age_years
    if age and not scope.is_identified:
        age = min(age, OLDEST_STATED_YEARS - 1)  # BIDS pools from one year earlier
    return [
        name,
        age,
        subject.sex,
        scope.called("group", subject.group),
        scope.called("site", subject.site),
    ]


def _write_sidecars(archive: Archive, stem: str, recording: Recording, written: Written) -> None:
    channels = written.signals.channels
    types = [_TYPES.get(each.role, "MISC") for each in channels]
    sidecar = {
        "TaskName": recording.session.protocol,
        "TaskDescription": recording.session.protocol_entry.title,
        "EEGReference": "As the channels' names say; otherwise not recorded",
        "SamplingFrequency": max(each.rate_hz for each in channels),
        "PowerLineFrequency": "n/a",
        "SoftwareFilters": "n/a",
        "RecordingType": "continuous",
        **{f"{each}ChannelCount": types.count(each) for each in ("EEG", "EOG", "ECG", "EMG")},
    }
    _json(archive, f"{stem}_eeg.json", sidecar)
    rows = (
        [name, kind, unit, x.rate_hz]
        for (name, unit), kind, x in zip(written.headers, types, channels, strict=True)
    )
    _tsv(archive, f"{stem}_channels.tsv", ["name", "type", "units", "sampling_frequency"], rows)
    if written.notes:
        events = (
            [round(x.onset_s, 6), round(x.duration_s, 6), x.label, x.source] for x in written.notes
        )
        _tsv(archive, f"{stem}_events.tsv", ["onset", "duration", *_EVENTS], events)


def _json(archive: Archive, name: str, content: object) -> None:
    archive.add_text(name, json.dumps(content, indent=2, ensure_ascii=False))


def _tsv(
    archive: Archive, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    def cell(value: object) -> str:
        words = "" if value is None else str(as_text(value))
        return words.translate({9: " ", 10: " ", 13: " ", 34: "'"}) or "n/a"

    archive.add_text(name, *("\t".join(map(cell, row)) for row in (header, *rows)))
