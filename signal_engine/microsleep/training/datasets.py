"""Readers for the public data sets, from a folder with one subfolder for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.fingerprints import fingerprint_of
from signal_engine.core.recording import Recording, Role
from signal_engine.microsleep.features.sustained import EPOCH_S, Table, describe, describe_windows
from signal_engine.microsleep.learning.labels import LabelledRecording, State
from signal_engine.preprocessing import frames_by_second, whole_seconds
from signal_engine.public_data.credits import BASELINES, DAYTIME, HELD_OUT, NIGHTS, RESTING, TABLE
from signal_engine.public_data.files import read_daytime, read_edf, read_marks, read_night
from signal_engine.quality.eeg import CheckedSpectra, check_eeg
from signal_engine.quality.frames import EEG_BAND, check_frames

SPOILT = "wake with simulated artefacts"

WAKE = "W"
SLEEP_STAGES = ("N1", "N2", "N3", "REM")
UNSTAGED = "?"
ONSET_REACH_EPOCHS = 40

_PATTERNS = {
    TABLE: "*.npz",
    NIGHTS: "*.npz",
    DAYTIME: "*.npz",
    RESTING: "*.edf",
    BASELINES: "*.edf",
    HELD_OUT: "*.edf",
}
# The table's ratios and spectral entropy are biased by a guard constant; these columns are not.
_BAND_COLUMNS = (
    *(f"{level}_energy" for level in ("D5", "D4", "D3", "D2")),
    *(f"rel_{name}" for name in ("delta", "theta", "alpha")),
)
_FAST_COLUMNS = ("D1_energy", "rel_gamma", "rel_beta")
_COEFFICIENTS_BY_COLUMN = {
    "D5_entropy": 100,
    "D4_entropy": 194,
    "D3_entropy": 381,
    "D2_entropy": 755,
    "D1_entropy": 1503,
}


@dataclass(frozen=True, eq=False)
class RawRecord:
    """Raw EEG with a stage for each second."""

    source: str
    subject: str
    recording: Recording
    stages: NDArray[np.str_]
    fingerprint: str = ""

    def labelled(self) -> LabelledRecording:
        states = np.zeros(len(self.stages), np.uint8)
        for stage in (WAKE, *SLEEP_STAGES):
            states[self.stages == stage] = State[stage.removesuffix("EM")]
        name = f"{self.source} {self.subject}"
        return LabelledRecording(name, self.subject, self.fingerprint, self.recording, states)

    @cached_property
    def spectra(self) -> tuple[CheckedSpectra, ...]:
        return tuple(
            check_eeg(each, len(self.stages)) for each in self.recording.channels_of(Role.EEG)
        )

    @cached_property
    def transforms(self) -> tuple[NDArray[np.complex64], ...]:
        """Each channel's frames as `spectra` has their power, but with their phase."""
        transforms = []
        for channel, spectra in zip(self.recording.channels, self.spectra, strict=True):
            transform = np.zeros(spectra.power.shape, np.complex64)
            for frames in frames_by_second(channel):
                transform[frames.seconds] = check_frames(frames.samples).transform[
                    :, : EEG_BAND.stop
                ]
            transforms.append(transform * np.sqrt(spectra.power[:, EEG_BAND].sum(axis=1))[:, None])
        return tuple(transforms)


@dataclass(frozen=True, eq=False)
class EpochRecord:
    """One channel as 30 s epochs in time order; `described` is as `describe` gives it."""

    source: str
    subject: str
    described: Table
    stages: NDArray[np.str_]

    @property
    def near_onset(self) -> slice:
        """Within 20 min of the first epoch of sleep."""
        onset = int(np.argmax(np.isin(self.stages, SLEEP_STAGES)))
        return slice(max(0, onset - ONSET_REACH_EPOCHS), onset + ONSET_REACH_EPOCHS)


@dataclass(frozen=True)
class Corpus:
    """Data that a model may be fitted on."""

    raw: tuple[RawRecord, ...]
    table: tuple[EpochRecord, ...]
    fingerprints: tuple[str, ...] = ()  # of the files that were read

    def of_subjects(self, subjects: set[str]) -> "Corpus":
        return Corpus(
            tuple(each for each in self.raw if each.subject in subjects),
            tuple(each for each in self.table if each.subject in subjects),
        )


def holds_public_sets(folder: Path) -> bool:
    return any(_files(folder, name) for name in (TABLE, NIGHTS, DAYTIME))


def read_arrays(path: Path) -> RawRecord | EpochRecord | None:
    """One NPZ file of any of the sets, known by its keys."""
    try:
        with np.load(path) as stored:
            keys = set(stored)
        read = read_table if "features" in keys else _read_night if "x" in keys else _read_daytime
        return read(path)
    except (OSError, ValueError, KeyError, IndexError, TypeError, EOFError, BadZipFile) as error:
        raise InputError("It is not in the layout of any of the public data sets.") from error


def require_sets(folder: Path) -> None:
    missing = [name for name in _PATTERNS if not _files(folder, name)]
    if missing:
        raise InputError(f"Training needs these data sets in {folder}: {', '.join(missing)}.")


def read_corpus(folder: Path) -> Corpus:
    raw = (
        *map(_read_night, _files(folder, NIGHTS)),
        *map(_read_daytime, _files(folder, DAYTIME)),
        *(_read_awake_edf(RESTING, path.stem, path) for path in _files(folder, RESTING)),
        *(_read_awake_edf(BASELINES, path.stem[:4], path) for path in _files(folder, BASELINES)),
    )
    table = map(read_table, _files(folder, TABLE))
    paths = (path for name in _PATTERNS if name != HELD_OUT for path in _files(folder, name))
    return Corpus(raw, tuple(filter(None, table)), tuple(map(fingerprint_of, paths)))


def read_held_out(folder: Path) -> tuple[RawRecord, ...]:
    """Recordings whose licence allows evaluation only."""
    return tuple(map(_read_staged_edf, _files(folder, HELD_OUT)))


def clear_wake(stages: NDArray[np.str_]) -> NDArray[np.bool_]:
    """Wake at least a minute from sleep: an epoch scored wake may hold 15 s of sleep."""
    near_sleep = scipy.ndimage.maximum_filter1d(np.isin(stages, SLEEP_STAGES), 4 * EPOCH_S + 1)
    return np.asarray((stages == WAKE) & ~near_sleep)


def as_epochs(record: RawRecord) -> Iterator[EpochRecord]:
    """Reduce each channel to the form of the table, leaving out mostly unscorable epochs."""
    end = len(record.stages) // EPOCH_S * EPOCH_S
    for spectra in record.spectra:
        kept = np.flatnonzero(spectra.scorable[:end].reshape(-1, EPOCH_S).mean(axis=1) > 0.5)
        if len(kept):
            described = describe_windows(spectra, kept * EPOCH_S + EPOCH_S // 2)
            yield EpochRecord(
                record.source, record.subject, described, record.stages[kept * EPOCH_S]
            )


def _files(folder: Path, name: str) -> list[Path]:
    return sorted((folder / name).glob(_PATTERNS[name]))


def read_table(path: Path) -> EpochRecord | None:
    """Labels that may be shifted become `UNSTAGED`; a night without sound ones is None."""
    with np.load(path) as stored:
        columns = dict(zip(stored["feature_names"].tolist(), stored["features"].T, strict=True))
        subject, stages, alignment = str(stored["subject"]), stored["stage"], stored["alignment"]
    bands, fast, entropy = (
        np.stack([columns[name] for name in names], axis=1)
        for names in (_BAND_COLUMNS, _FAST_COLUMNS, _COEFFICIENTS_BY_COLUMN)
    )
    burstiness = np.log(list(_COEFFICIENTS_BY_COLUMN.values())) - entropy
    record = EpochRecord(TABLE, subject, describe(bands, burstiness, fast), stages)
    if alignment != "unchecked":
        return record
    # Unchecked labels run early as the night goes on; only the cassette nights' start is sound.
    if not subject.startswith("SC"):
        return None
    stages[record.near_onset.stop :] = UNSTAGED
    return record


def _read_night(path: Path) -> RawRecord:
    subject, recording = read_night(path)
    with np.load(path) as stored:
        stages = np.repeat(stored["hypnogram"][: stored["epoch"][-1] + 1], EPOCH_S)
    return RawRecord(NIGHTS, subject, recording, stages, fingerprint_of(path))


def _read_daytime(path: Path) -> RawRecord:
    return _awake(DAYTIME, *read_daytime(path), path)


def _read_awake_edf(source: str, subject: str, path: Path) -> RawRecord:
    return _awake(source, subject, read_edf(path), path)


def _awake(source: str, subject: str, recording: Recording, path: Path) -> RawRecord:
    stages = np.full(whole_seconds(recording.duration_s), WAKE)
    return RawRecord(source, subject, recording, stages, fingerprint_of(path))


def _read_staged_edf(path: Path) -> RawRecord:
    recording = read_edf(path)
    stages = np.full(whole_seconds(recording.duration_s), UNSTAGED, "U3")
    for stage in read_marks(path):
        onset = round(stage.onset_s)
        stages[onset : onset + round(stage.duration_s)] = stage.label
    return RawRecord(HELD_OUT, path.stem, recording, stages)
