"""A folder of recordings, each with its scoring inside it or in a file beside it."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from device_bridge.formats import read_recording
from device_bridge.scoring_states import states_of
from device_bridge.simulators.mwt import EQUIPMENT_CODE
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Recording
from signal_engine.microsleep.channels import eeg_channels
from signal_engine.microsleep.fingerprints import fingerprint_of
from signal_engine.microsleep.learning.labels import (
    LabelledRecording,
)

# What comes with a data set and is no part of it. NPZ files have a reader of their own.
_NOT_DATA = re.compile(
    r"(?i)^\.|^(readme|licen[cs]e(-\w+)?|changes|records|participants|recordings|sha\d+sums)"
    r"(\.(txt|tsv))?$|_(channels|electrodes|scans|sessions)\.tsv$"
    r"|\.(md|json|pdf|onnx|npz|html?|png|py|m)$"
)
# After its recording's name, a scoring's has at most one word and an extension.
_SCORING_SUFFIX = r"([._ -][^\W\d_]+)?\.[^\W_]+"
_SIGNAL_SUFFIX = re.compile(r"(?i)[_-](eeg|psg)$")
_PIECE_SAMPLES = 2**20
_BIDS_SUBJECT = re.compile(r"(?<![A-Za-z0-9])(sub-[A-Za-z0-9]+)")


@dataclass
class ScoredFolder:
    """`notes` name each file that was left out and why, and whatever was doubtful in the rest."""

    recordings: list[LabelledRecording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_simulated: bool = False


def data_files(folder: Path, wanted: Callable[[str], object]) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    found, visited = [], set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        if (place := Path(parent).resolve()) in visited:
            folders.clear()
            continue
        visited.add(place)
        folders[:] = sorted(each for each in folders if not each.startswith((".", "__MACOSX")))
        found += [Path(parent, name) for name in names if wanted(name)]
    return sorted(found)


def read_scored_folder(
    folder: Path, subject_pattern: re.Pattern[str] | None = None
) -> ScoredFolder:
    """A scoring file has its recording's name and at most one more word, in the same folder.

    The subject is what `subject_pattern` finds in a file's path; or else its BIDS subject, its
    subfolder, or its name. Each Bern file is a subject of its own.
    """
    found = ScoredFolder()
    signals: dict[Path, Recording] = {}
    scorings: dict[Path, Recording] = {}
    refused: list[Path] = []
    names_by_samples: dict[bytes, str] = {}
    for path in data_files(folder, lambda name: not _NOT_DATA.search(name)):
        try:
            content = read_recording(path)
        except InputError as refusal:
            found.notes.append(f"{path.relative_to(folder)} was left out. {refusal}")
            refused.append(path)
        else:
            (signals if content.channels else scorings)[path] = content
    owners = {path: _owner(path, [*signals, *refused]) for path in scorings}
    found.notes += [
        f"{path.relative_to(folder)} was left out. No recording beside it has its name."
        for path, owner in owners.items()
        if owner not in signals
    ]
    root = Path(os.path.commonpath([each.parent for each in signals] or [folder]))
    for path, recording in signals.items():
        name = path.relative_to(folder)
        own = {each.name: scorings[each] for each, owner in owners.items() if owner == path}
        try:
            subject = _subject(name, path.relative_to(root), recording, subject_pattern)
            states, doubts = states_of(recording, own)
            if (twin := names_by_samples.setdefault(_digest(recording), str(name))) != str(name):
                raise InputError(f"It has the same signal as {twin}.")
        except InputError as refusal:
            found.notes.append(f"{name} was left out. {refusal}")
            continue
        labelled = LabelledRecording(str(name), subject, fingerprint_of(path), recording, states)
        found.recordings.append(labelled)
        found.notes += [f"{name}: {each}" for each in doubts]
        found.is_simulated |= _is_simulated(path)
    return found


def _owner(scoring: Path, candidates: Iterable[Path]) -> Path | None:
    """The longest name wins, so that "s1-b.tsv" goes with "s1-b.edf" and not with "s1.edf"."""
    stems = {x: _SIGNAL_SUFFIX.sub("", x.stem) for x in candidates if x.parent == scoring.parent}
    named = [
        path
        for path, stem in stems.items()
        if re.fullmatch(
            f"({re.escape(stem)}|{re.escape(path.stem)}){_SCORING_SUFFIX}", scoring.name
        )
    ]
    return max(named, key=lambda path: len(stems[path]), default=None)


def _subject(
    name: Path, below_root: Path, recording: Recording, pattern: re.Pattern[str] | None
) -> str:
    match = (pattern or _BIDS_SUBJECT).search(name.as_posix())
    if match and (subject := match[1 if match.lastindex == 1 else 0]):
        return subject
    if pattern:
        raise InputError("The subject pattern finds nothing in its path.")
    has_folder = len(below_root.parts) > 1 and recording.format != "Bern MAT"
    return below_root.parts[0] if has_folder else name.stem


def _digest(recording: Recording) -> bytes:
    """Of the EEG alone: a copy that was anonymised afresh has another header."""
    digest = sha256()
    for channel in eeg_channels(recording):
        for first in range(0, len(channel.samples), _PIECE_SAMPLES):
            digest.update(channel.samples[first : first + _PIECE_SAMPLES].tobytes())
    return digest.digest()


def _is_simulated(path: Path) -> bool:
    with path.open("rb") as file:
        return EQUIPMENT_CODE.encode() in file.read(256)
