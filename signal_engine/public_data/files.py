"""One file of a public set. Readers of NPZ files give the subject too."""

import csv
from pathlib import Path

import edfio
import numpy as np

from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Segment


def read_edf(path: Path) -> Recording:
    return Recording(
        tuple(
            Channel.from_array(
                each.data,
                rate_hz=each.sampling_frequency,
                label=each.label,
                role=Role.EOG if "EOG" in each.label else Role.EEG,
                unit=each.physical_dimension,
            )
            for each in edfio.read_edf(path).signals
        )
    )


def read_marks(edf_path: Path) -> tuple[Annotation, ...]:
    with edf_path.with_suffix(".events.tsv").open(encoding="utf-8", newline="") as table:
        return tuple(
            Annotation(float(row["onset"]), float(row["duration"]), row["trial_type"])
            for row in csv.DictReader(table, delimiter="\t")
        )


def read_night(path: Path) -> tuple[str, Recording]:
    with np.load(path) as stored:
        epochs, length = stored["epoch"].tolist(), stored["x"].shape[1]
        segments = tuple(
            Segment(float(epoch * EPOCH_S), row * length, length)
            for row, epoch in enumerate(epochs)
        )
        channel = Channel("EEG", Role.EEG, "", float(stored["fs"]), stored["x"].ravel(), segments)
        return str(stored["subject"]), Recording((channel,))


def read_daytime(path: Path) -> tuple[str, Recording]:
    with np.load(path) as stored:
        channel = Channel.from_array(
            stored["counts"], rate_hz=float(stored["fs"]), label="EEG", role=Role.EEG
        )
        return str(stored["subject"]), Recording((channel,))
