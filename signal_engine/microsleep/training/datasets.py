"""Readers for the public data sets, from a folder with one subfolder for each."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Segment
from signal_engine.microsleep.features.sustained import EPOCH_S, band_powers
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality import CheckedSpectra, check_eeg

TABLE = "sleepedf-features"
NIGHTS = "ucddb-epochs"
DAYTIME = "sleepedf-daytime-wake"
RESTING = "eegmat-rest"
BASELINES = "eegmmidb-baseline"
HELD_OUT = "dreams-excerpts"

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
# The table's own ratios and entropies are biased by a guard constant; these columns are not.
_TABLE_COLUMNS = (
    *(f"{level}_energy" for level in ("D5", "D4", "D3", "D2")),
    *(f"rel_{name}" for name in ("delta", "theta", "alpha")),
)


@dataclass(frozen=True, eq=False)
class RawRecord:
    """Raw EEG with a stage for each second."""

    source: str
    subject: str
    recording: Recording
    stages: NDArray[np.str_]

    @cached_property
    def spectra(self) -> tuple[CheckedSpectra, ...]:
        return tuple(check_eeg(each, len(self.stages)) for each in self.recording.channels)


@dataclass(frozen=True, eq=False)
class EpochRecord:
    """One channel as 30 s epochs in time order; `bands` has the columns of `band_powers`."""

    source: str
    subject: str
    bands: NDArray[np.float64]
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

    def of_subjects(self, subjects: set[str]) -> "Corpus":
        return Corpus(
            tuple(each for each in self.raw if each.subject in subjects),
            tuple(each for each in self.table if each.subject in subjects),
        )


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
    table = map(_read_table, _files(folder, TABLE))
    return Corpus(raw, tuple(each for each in table if each is not None))


def read_held_out(folder: Path) -> tuple[RawRecord, ...]:
    """Recordings whose licence allows evaluation only."""
    return tuple(map(_read_staged_edf, _files(folder, HELD_OUT)))


def as_epochs(record: RawRecord) -> Iterator[EpochRecord]:
    """Reduce each channel to the form of the table, leaving out mostly unscorable epochs."""
    end = len(record.stages) // EPOCH_S * EPOCH_S
    for spectra in record.spectra:
        totals = band_powers(spectra.power[:end]).reshape(end // EPOCH_S, EPOCH_S, -1).sum(axis=1)
        counts = spectra.scorable[:end].reshape(-1, EPOCH_S).sum(axis=1)
        kept = counts > EPOCH_S / 2
        if kept.any():
            bands, stages = totals[kept] / counts[kept, None], record.stages[:end:EPOCH_S][kept]
            yield EpochRecord(record.source, record.subject, bands, stages)


def _files(folder: Path, name: str) -> list[Path]:
    return sorted((folder / name).glob(_PATTERNS[name]))


def _read_table(path: Path) -> EpochRecord | None:
    with np.load(path) as stored:
        names = stored["feature_names"].tolist()
        bands = stored["features"][:, [names.index(each) for each in _TABLE_COLUMNS]]
        record = EpochRecord(TABLE, str(stored["subject"]), bands.astype(float), stored["stage"])
        if stored["alignment"] != "unchecked":
            return record
    # Unchecked labels run early as the night goes on; only the cassette nights' start is sound.
    if not record.subject.startswith("SC"):
        return None
    sound = slice(record.near_onset.stop)
    return EpochRecord(TABLE, record.subject, record.bands[sound], record.stages[sound])


def _read_night(path: Path) -> RawRecord:
    with np.load(path) as stored:
        epochs, length = stored["epoch"].tolist(), stored["x"].shape[1]
        segments = tuple(
            Segment(float(epoch * EPOCH_S), row * length, length)
            for row, epoch in enumerate(epochs)
        )
        channel = Channel("EEG", Role.EEG, "", float(stored["fs"]), stored["x"].ravel(), segments)
        stages = np.repeat(stored["hypnogram"][: epochs[-1] + 1], EPOCH_S)
        return RawRecord(NIGHTS, str(stored["subject"]), Recording((channel,)), stages)


def _read_daytime(path: Path) -> RawRecord:
    with np.load(path) as stored:
        channel = Channel.from_array(
            stored["counts"], rate_hz=float(stored["fs"]), label="EEG", role=Role.EEG
        )
        return _awake(DAYTIME, str(stored["subject"]), Recording((channel,)))


def _read_awake_edf(source: str, subject: str, path: Path) -> RawRecord:
    return _awake(source, subject, _read_eeg(path))


def _awake(source: str, subject: str, recording: Recording) -> RawRecord:
    return RawRecord(source, subject, recording, np.full(whole_seconds(recording.duration_s), WAKE))


def _read_staged_edf(path: Path) -> RawRecord:
    recording = _read_eeg(path)
    stages = np.full(whole_seconds(recording.duration_s), UNSTAGED, "U3")
    with path.with_suffix(".events.tsv").open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            onset = round(float(row["onset"]))
            stages[onset : onset + round(float(row["duration"]))] = row["trial_type"]
    return RawRecord(HELD_OUT, path.stem, recording, stages)


def _read_eeg(path: Path) -> Recording:
    return Recording(
        tuple(
            Channel.from_array(
                each.data, rate_hz=each.sampling_frequency, label=each.label, role=Role.EEG
            )
            for each in edfio.read_edf(path).signals
            if "EOG" not in each.label
        )
    )
