"""A folder of recordings, each with its scoring inside it or in a file beside it."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from device_bridge.formats import read_recording
from device_bridge.formats.stages import stage_of
from device_bridge.simulators.mwt import EQUIPMENT_CODE
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Recording
from signal_engine.microsleep.channels import eeg_channels
from signal_engine.microsleep.fingerprints import fingerprint_of
from signal_engine.microsleep.learning.labels import (
    LabelledRecording,
    State,
    label_seconds,
    says_wake_or_sleep,
)
from signal_engine.preprocessing import whole_seconds

# What comes with a data set and is no part of it. NPZ files have a reader of their own.
_NOT_DATA = re.compile(
    r"(?i)^(\.|readme|licen[cs]e|source|changes|records|participants|recordings\.|sha\d+sums)"
    r"|_(channels|electrodes|scans|sessions)\.tsv$|\.(md|json|pdf|onnx|npz|html?|png|py|m)$"
)
_SIGNAL_SUFFIX = re.compile(r"(?i)[_-](eeg|psg)$")
_BIDS_SUBJECT = re.compile(r"(?<![A-Za-z0-9])(sub-[A-Za-z0-9]+)")


@dataclass
class ScoredFolder:
    """`notes` name each file that was left out, and why."""

    recordings: list[LabelledRecording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_simulated: bool = False


def data_files(folder: Path, wanted: Callable[[str], object]) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [each for each in folders if not each.startswith((".", "__MACOSX"))]
        found += [Path(parent, name) for name in names if wanted(name)]
    return sorted(found)


def read_scored_folder(
    folder: Path, subject_pattern: re.Pattern[str] | None = None
) -> ScoredFolder:
    """A scoring file belongs to the recording whose name it starts with, in the same folder.

    The subject is what `subject_pattern` finds in a file's path; or else its BIDS subject, its
    subfolder, or its name. Each Bern file is a subject of its own.
    """
    found = ScoredFolder()
    signals: dict[Path, Recording] = {}
    scorings: dict[Path, Recording] = {}
    for path in data_files(folder, lambda name: not _NOT_DATA.search(name)):
        try:
            content = read_recording(path)
        except InputError as refusal:
            found.notes.append(f"{path.relative_to(folder)} was left out. {refusal}")
        else:
            (signals if content.channels else scorings)[path] = content
    owners = {path: _owner(path, signals) for path in scorings}
    found.notes += [
        f"{path.relative_to(folder)} was left out. No recording beside it has its name."
        for path, owner in owners.items()
        if owner is None
    ]
    root = Path(os.path.commonpath([each.parent for each in signals] or [folder]))
    for path, recording in signals.items():
        name = path.relative_to(folder)
        own = {each: scorings[each] for each, owner in owners.items() if owner == path}
        try:
            subject = _subject(name, path.relative_to(root), recording, subject_pattern)
            found.recordings.append(_labelled(path, str(name), subject, recording, own, found))
        except InputError as refusal:
            found.notes.append(f"{name} was left out. {refusal}")
        else:
            found.is_simulated |= _is_simulated(path)
    return found


def _owner(scoring: Path, signals: Mapping[Path, Recording]) -> Path | None:
    """The longest name wins, so that "s1-b.tsv" goes with "s1-b.edf" and not with "s1.edf"."""
    stems = {x: _SIGNAL_SUFFIX.sub("", x.stem) for x in signals if x.parent == scoring.parent}
    named = [x for x, stem in stems.items() if re.match(rf"{re.escape(stem)}[._ -]", scoring.name)]
    return max(named, key=lambda path: len(stems[path]), default=None)


def _subject(
    name: Path, below_root: Path, recording: Recording, pattern: re.Pattern[str] | None
) -> str:
    if match := (pattern or _BIDS_SUBJECT).search(name.as_posix()):
        return match[1 if match.lastindex == 1 else 0]
    if pattern:
        raise InputError("The subject pattern finds nothing in its path.")
    has_folder = len(below_root.parts) > 1 and recording.format != "Bern MAT"
    return below_root.parts[0] if has_folder else name.stem


def _labelled(
    path: Path,
    name: str,
    subject: str,
    recording: Recording,
    scorings: Mapping[Path, Recording],
    so_far: ScoredFolder,
) -> LabelledRecording:
    eeg_channels(recording)
    fingerprint = fingerprint_of(path)
    if twin := next((x for x in so_far.recordings if x.fingerprint == fingerprint), None):
        raise InputError(f"It is a copy of {twin.name}.")
    # An empty table says that a scorer found nothing; one of other events says nothing of sleep.
    usable = {x: each for x, each in scorings.items() if _scores_sleep(each) or _is_empty(each)}
    if len(usable) > 1:
        raise InputError(f"It has two scorings: {' and '.join(x.name for x in list(usable)[:2])}.")
    if not (usable or _scores_sleep(recording) or recording.scored_duration_s):
        raise InputError("Neither it nor a file beside it marks wake, sleep or microsleeps.")
    scoring = next(iter(usable.values()), recording)
    shift_s = 0.0
    if scoring.start and recording.start:
        shift_s = (scoring.start - recording.start).total_seconds()
    events = (replace(each, onset_s=each.onset_s + shift_s) for each in _events(scoring))
    states = label_seconds(events, whole_seconds(recording.duration_s))
    if scoring.scored_duration_s:
        states[max(0, round(scoring.scored_duration_s + shift_s)) :] = State.UNKNOWN
    if not states.any():
        raise InputError("Its scoring covers none of it.")
    return LabelledRecording(name, subject, fingerprint, recording, states)


def _events(scoring: Recording) -> Iterator[Annotation]:
    for each in (*scoring.annotations, *scoring.stages):
        yield replace(each, label=stage_of(each.label) or each.label)


def _scores_sleep(scoring: Recording) -> bool:
    return any(each.duration_s and says_wake_or_sleep(each.label) for each in _events(scoring))


def _is_empty(scoring: Recording) -> bool:
    return not (scoring.annotations or scoring.stages)


def _is_simulated(path: Path) -> bool:
    with path.open("rb") as file:
        return EQUIPMENT_CODE.encode() in file.read(256)
