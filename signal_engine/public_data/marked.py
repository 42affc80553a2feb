"""The public sets as recordings with marks, for the pattern, seizure and recovery models."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from signal_engine.core.errors import InputError
from signal_engine.core.fingerprints import fingerprint_of
from signal_engine.core.marked import MarkedRecording
from signal_engine.core.recording import Annotation, Channel, Recording, Role
from signal_engine.public_data import credits
from signal_engine.public_data.files import read_daytime, read_edf, read_marks, read_night

PATIENTS = (credits.SIENA, credits.BOSTON)
WAKE_AND_SLEEP = (credits.DAYTIME, credits.NIGHTS, credits.RESTING, credits.BASELINES)
FOLD_COUNT = 5

_SUBJECT = re.compile(r"[A-Za-z]+\d+")


def holds_sets(folder: Path, names: Sequence[str] = (*PATIENTS, *WAKE_AND_SLEEP)) -> bool:
    return all((folder / name).is_dir() for name in names)


def read_sets(folder: Path, *names: str) -> list[MarkedRecording]:
    if missing := [name for name in names if not any((folder / name).glob("*.[en][dp][fz]"))]:
        raise InputError(f"This needs these data sets in {folder}: {', '.join(missing)}.")
    return [each for name in names for each in _read_set(folder / name)]


def folds_of(recordings: Sequence[MarkedRecording]) -> dict[str, int]:
    """By subject. They are dealt in turn, so that each set is spread over all the folds."""
    subjects = dict.fromkeys(each.subject for each in recordings)
    return {subject: place % FOLD_COUNT for place, subject in enumerate(subjects)}


def _read_set(folder: Path) -> Iterator[MarkedRecording]:
    source = folder.name
    for path in sorted(folder.glob("*.edf")):
        subject = found[0] if (found := _SUBJECT.match(path.stem)) else path.stem
        yield MarkedRecording(
            path.stem, subject, read_edf(path), read_marks(path), fingerprint_of(path), source
        )
    for path in sorted(folder.glob("*.npz")):
        if source == credits.DELHI:
            yield from _read_segments(path)
        else:
            subject, recording = (read_night if source == credits.NIGHTS else read_daytime)(path)
            yield MarkedRecording(path.stem, subject, recording, (), fingerprint_of(path), source)


def _read_segments(path: Path) -> Iterator[MarkedRecording]:
    with np.load(path) as stored:
        rate_hz = float(stored["fs"])
        for number, (values, label) in enumerate(zip(stored["x"], stored["label"], strict=True)):
            channel = Channel.from_array(
                values, rate_hz=rate_hz, label="EEG", role=Role.EEG, unit="µV"
            )
            marks = (Annotation(0, len(values) / rate_hz, str(label)),)
            yield MarkedRecording(
                str(number), "unknown", Recording((channel,)), marks, "", credits.DELHI
            )
