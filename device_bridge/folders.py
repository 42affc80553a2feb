"""The recordings in a folder, each with the scoring files that lie beside it."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from device_bridge.formats import read_recording
from device_bridge.simulators.files import EQUIPMENT_CODE
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording

# What comes with a data set and is no part of it. NPZ files have a reader of their own.
_NOT_DATA = re.compile(
    r"(?i)^\.|^(readme|licen[cs]e(-\w+)?|changes|records|participants|recordings|sha\d+sums)"
    r"(\.(txt|tsv))?$|_(channels|electrodes|scans|sessions)\.tsv$"
    r"|\.(md|json|pdf|onnx|npz|html?|png|py|m|htk|lab|lbl(_bi)?)$"
)
# After its recording's name, a scoring's has at most one word and an extension.
_SCORING_SUFFIX = r"([._ -][^\W\d_]+)?\.[^\W_]+(_bi)?"
_SIGNAL_SUFFIX = re.compile(r"(?i)[_-](eeg|psg)$")
_PIECE_SAMPLES = 2**20
_BIDS_SUBJECT = re.compile(r"(?<![A-Za-z0-9])(sub-[A-Za-z0-9]+)")


@dataclass(frozen=True)
class PairedFile:
    """`name` is its path in the folder, and `below_root` that under what all recordings share."""

    path: Path
    name: Path
    below_root: Path
    recording: Recording
    scorings: dict[str, Recording]

    @property
    def is_simulated(self) -> bool:
        with self.path.open("rb") as file:
            return EQUIPMENT_CODE.encode() in file.read(256)

    def named_subject(self, pattern: re.Pattern[str] | None) -> str:
        """What `pattern` finds in its path, or else its BIDS subject if it has one."""
        match = (pattern or _BIDS_SUBJECT).search(self.name.as_posix())
        subject = match[1 if match.lastindex == 1 else 0] if match else ""
        if pattern and not subject:
            raise InputError("The subject pattern finds nothing in its path.")
        return subject

    def subject(self, pattern: re.Pattern[str] | None) -> str:
        """The named one, or else its subfolder if it has one."""
        has_folder = len(self.below_root.parts) > 1 and self.recording.format != "Bern MAT"
        return self.named_subject(pattern) or (self.below_root.parts[0] if has_folder else "")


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


def paired_files(
    folder: Path, notes: list[str], read: Callable[[Path], Recording] = read_recording
) -> Iterator[PairedFile]:
    """A scoring has its recording's name and at most one more word. `notes` say what is left."""
    signals: dict[Path, Recording] = {}
    scorings: dict[Path, Recording] = {}
    refused: list[Path] = []
    for path in data_files(folder, lambda name: not _NOT_DATA.search(name)):
        try:
            content = read(path)
        except InputError as refusal:
            notes.append(f"{path.relative_to(folder)} was left out. {refusal}")
            refused.append(path)
        else:
            (signals if content.channels else scorings)[path] = content
    beside: dict[Path, list[Path]] = {}
    for path in (*signals, *refused):
        beside.setdefault(path.parent, []).append(path)
    owned: dict[Path, dict[str, Recording]] = {path: {} for path in signals}
    for path, scoring in scorings.items():
        if (owner := _owner(path, beside.get(path.parent, ()))) in owned:
            owned[owner][path.name] = scoring
        else:
            name = path.relative_to(folder)
            notes.append(f"{name} was left out. No recording beside it has its name.")
    root = Path(os.path.commonpath([each.parent for each in signals] or [folder]))
    for path, own in owned.items():
        yield PairedFile(path, path.relative_to(folder), path.relative_to(root), signals[path], own)


def refuse_twin(
    names_by_samples: dict[bytes, str], channels: Iterable[Channel], name: Path
) -> None:
    """By the samples alone: a copy that was anonymised afresh has another header."""
    digest = sha256()
    for channel in channels:
        for first in range(0, len(channel.samples), _PIECE_SAMPLES):
            digest.update(channel.samples[first : first + _PIECE_SAMPLES].tobytes())
    if (twin := names_by_samples.setdefault(digest.digest(), str(name))) != str(name):
        raise InputError(f"It has the same signal as {twin}.")


def _owner(scoring: Path, candidates: Iterable[Path]) -> Path:
    """The longest name wins, so that "s1-b.tsv" goes with "s1-b.edf" and not with "s1.edf"."""
    stems = {each: _SIGNAL_SUFFIX.sub("", each.stem) for each in candidates}
    named = [
        path
        for path, stem in stems.items()
        if re.fullmatch(
            f"({re.escape(stem)}|{re.escape(path.stem)}){_SCORING_SUFFIX}", scoring.name
        )
    ]
    return max(named, key=lambda path: len(stems[path]), default=scoring)
