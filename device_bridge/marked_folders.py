"""A folder of recordings with seizures or patterns marked in them, TUH's layout included."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from device_bridge.folders import PairedFile, paired_files, refuse_twin
from device_bridge.formats import read_recording
from device_bridge.formats.scorings.tuh import (
    TUH_PAIRS,
    is_event_labels,
    read_event_labels,
    read_term_labels,
)
from signal_engine.core.errors import InputError
from signal_engine.core.fingerprints import fingerprint_of
from signal_engine.core.marked import MarkedRecording
from signal_engine.core.recording import Annotation, Channel, Recording
from signal_engine.patterns.kinds import Pattern, patterns_of
from signal_engine.patterns.windows import device_channels
from signal_engine.quality.reporting import UNSCORABLE

_TUH_NAME = re.compile(r"([a-z]{8}|\d{8})_s\d+_t\d+")
_FIRST_WORD = re.compile(r"[^\W\d_]*[-_]?\d+|[^\W_]+")
_BACKGROUND = re.compile(r"(?i)bckg|background|none|normal|interictal")
_LABELS_LISTED = 12
_ELECTRODE = re.compile(r"(?i)^EEG +|-(REF|LE)$")


@dataclass
class MarkedFolder:
    """`notes` name each file that was left out and why, and whatever was doubtful in the rest."""

    recordings: list[MarkedRecording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_simulated: bool = False


def read_marked_folder(
    folder: Path, subject_pattern: re.Pattern[str] | None = None
) -> MarkedFolder:
    """Marks come from a scoring beside a file, else from the file, else from its folder's name."""
    found = MarkedFolder()
    names_by_samples: dict[bytes, str] = {}
    for file in paired_files(folder, found.notes, _read):
        try:
            marks, subject = _marks(file), _subject(file, subject_pattern)
            refuse_twin(names_by_samples, device_channels(file.recording)[:1], file.name)
            recording, marks = _as_marked(file.recording, marks)
        except InputError as refusal:
            found.notes.append(f"{file.name} was left out. {refusal}")
            continue
        found.recordings.append(
            MarkedRecording(str(file.name), subject, recording, marks, fingerprint_of(file.path))
        )
        found.notes += [f"{file.name}: {each}" for each in _doubts(recording, marks)]
        found.is_simulated |= file.is_simulated
    if not found.recordings:
        cause = f" {found.notes[0]}" if found.notes else ""
        raise InputError(f"{folder} holds no marked recording; see docs/patterns.md.{cause}")
    labels = {mark.label for each in found.recordings for mark in each.marks} - {UNSCORABLE}
    if unknown := sorted(label for label in labels if not _is_label(label)):
        listed = ", ".join(f"“{each}”" for each in unknown[:_LABELS_LISTED])
        found.notes.append(f"{len(unknown)} label(s) name no pattern, so are background: {listed}.")
    return found


def _read(path: Path) -> Recording:
    if path.suffix.lower() in (".tse", ".tse_bi"):
        return read_term_labels(path)
    return read_event_labels(path) if is_event_labels(path) else read_recording(path)


def _doubts(recording: Recording, marks: tuple[Annotation, ...]) -> Iterator[str]:
    if any(each.onset_s > recording.duration_s and each.label != UNSCORABLE for each in marks):
        yield "Some marks lie after its end. Is it the right scoring?"
    if any(not x.duration_s and Pattern.ICTL in patterns_of(x.label) for x in marks):
        yield "A seizure has no length, so the rest of it counts as background."


def _marks(file: PairedFile) -> tuple[Annotation, ...]:
    """TUH's `_bi` files only sum up the others. A file with no label at all is not background."""
    detailed = [scoring for name, scoring in file.scorings.items() if not name.endswith("_bi")]
    if scorings := detailed or list(file.scorings.values()):
        return tuple(mark for scoring in scorings for mark in scoring.annotations)
    if any(_is_label(each.label) for each in file.recording.annotations):
        return file.recording.annotations
    if label := next(filter(_is_label, reversed(file.name.parts[:-1])), ""):
        return (Annotation(0, file.recording.duration_s, label),)
    raise InputError("It has no scoring, and its folder is not named after a pattern.")


def _is_label(text: str) -> bool:
    return bool(patterns_of(text) or _BACKGROUND.fullmatch(text))


def _subject(file: PairedFile, pattern: re.Pattern[str] | None) -> str:
    """The named one, TUH's, the subfolder, or the first word of the file's name, such as chb01."""
    tuh, word = _TUH_NAME.match(file.name.stem), _FIRST_WORD.search(file.name.stem)
    folders = [each for each in file.below_root.parts[:-1] if not _is_label(each)]
    choices = (file.named_subject(pattern), tuh and tuh[1], *folders, word and word[0])
    return next(filter(None, choices), file.name.stem)


def _as_marked(
    recording: Recording, marks: tuple[Annotation, ...]
) -> tuple[Recording, tuple[Annotation, ...]]:
    """Where marks name pairs of electrodes, as TUH's do, those pairs take the channels' place."""
    named = sorted({name for each in marks for name in each.channels})
    by_name = {_ELECTRODE.sub("", each.label).upper(): each for each in recording.channels}
    pairs = TUH_PAIRS if _is_tuh(recording) else []
    if not pairs and set(named) <= {each.label for each in recording.channels}:
        return recording, marks
    channels = tuple(_derived(dict.fromkeys([*named, *pairs]), by_name)) or recording.channels
    if lacking := set(named) - {each.label for each in channels}:
        raise InputError(f"Its scoring names the channel {min(lacking)}, which it does not have.")
    return Recording(channels), marks


def _is_tuh(recording: Recording) -> bool:
    return any(re.fullmatch(r"(?i)EEG FP1-(REF|LE)", each.label) for each in recording.channels)


def _derived(names: Iterable[str], by_name: dict[str, Channel]) -> Iterator[Channel]:
    for name in names:
        first, _, second = (by_name.get(each) for each in name.upper().partition("-"))
        if own := by_name.get(name.upper()):
            yield replace(own, label=name)
        elif first and second and (first.segments, first.unit) == (second.segments, second.unit):
            yield replace(first, label=name, samples=_Difference(first, second))


@dataclass(frozen=True)
class _Difference:
    first: Channel
    second: Channel

    def __len__(self) -> int:
        return len(self.first.samples)

    def __getitem__(self, index: slice, /) -> NDArray[Any]:
        return np.asarray(self.first.samples[index].astype(float) - self.second.samples[index])
