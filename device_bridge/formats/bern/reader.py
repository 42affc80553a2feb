"""Two occipital EEG and two EOG channels, with a label for every sample of each EEG."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.bern.mat import Arrays, read_vectors
from device_bridge.formats.checks import check_count, check_rate
from device_bridge.formats.spill import storable
from device_bridge.formats.stages import UNSCORED
from device_bridge.limits import MAX_ANNOTATIONS
from device_bridge.roles import infer_role
from device_bridge.tables import Notes
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Channel, Recording, Segment

_RATE_HZ = 200.0
_SIGNALS = ("eeg_O1", "eeg_O2", "E1", "E2")
_SIGNAL_BY_LABELS = {"labels_O1": "eeg_O1", "labels_O2": "eeg_O2"}
_WAKE = 0
_INVALID = 255
_LABEL_BY_CODE = {1: "microsleep", 2: "microsleep_candidate", 3: "drowsiness", _INVALID: UNSCORED}


@dataclass(frozen=True)
class _Converted:
    """MATLAB saves numbers in the smallest type that holds them."""

    values: NDArray[Any]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: slice, /) -> NDArray[np.float64]:
        return np.asarray(storable(self.values[index]), np.float64)


def read_bern(path: Path) -> Recording:
    vectors = {name: values for name, values in read_vectors(path).items() if len(values)}
    names = [name for name in vectors if name in _SIGNALS]
    if not any(name in names for name in _SIGNAL_BY_LABELS.values()):
        raise InputError(
            "This MAT file is not a recording in the Bern layout: it has no struct Data "
            "with the vectors eeg_O1, eeg_O2, E1 and E2."
        )
    notes = Notes()
    rate_hz = _rate_hz(vectors, notes)
    if absent := [name for name in _SIGNALS if name not in names]:
        notes.add(f"The file lacks {', '.join(absent)}.")
    channels = tuple(_channel(name, vectors[name], rate_hz) for name in names)
    annotations = tuple(_annotations(vectors, rate_hz, notes))
    labelled = max((len(vectors.get(name, ())) for name in _SIGNAL_BY_LABELS), default=0)
    return Recording(
        channels,
        annotations=annotations,
        format="Bern MAT",
        warnings=tuple(notes),
        scored_duration_s=labelled / rate_hz or None,
    )


def _rate_hz(vectors: Arrays, notes: Notes) -> float:
    stated = next((values for name, values in vectors.items() if name.lower() == "fs"), None)
    if stated is None:
        notes.add(f"The file states no rate, so the {_RATE_HZ:g} Hz of its layout was assumed.")
        return _RATE_HZ
    check_rate(float(stated[0]), "its signals")
    return float(stated[0])


def _channel(name: str, values: NDArray[Any], rate_hz: float) -> Channel:
    segments = (Segment(0.0, 0, len(values)),)
    return Channel(name, infer_role(name, "uV"), "uV", rate_hz, _Converted(values), segments)


def _annotations(vectors: Arrays, rate_hz: float, notes: Notes) -> Iterator[Annotation]:
    """An episode that both sides have alike is one annotation, on both channels."""
    channels_by_run: dict[tuple[int, int, int], list[str]] = {}
    for name, signal in _SIGNAL_BY_LABELS.items():
        if name not in vectors:
            continue
        if signal in vectors and len(vectors[name]) != len(vectors[signal]):
            notes.add(
                f"{name} has {len(vectors[name]):,} values for {len(vectors[signal]):,} samples; "
                "both were taken to begin together."
            )
        for run in _runs(vectors[name], notes):
            channels_by_run.setdefault(run, []).append(signal)
    for (first, stop, code), channels in sorted(channels_by_run.items()):
        label = _LABEL_BY_CODE[code]
        yield Annotation(first / rate_hz, (stop - first) / rate_hz, label, None, tuple(channels))


def _runs(labels: NDArray[Any], notes: Notes) -> Iterator[tuple[int, int, int]]:
    codes = np.full(len(labels), _INVALID, np.uint8)
    for code in range(4):
        codes[labels == code] = code
    if (codes == _INVALID).any():
        notes.add("Labels other than 0 to 3 were taken as unscored.")
    changed = codes[1:] != codes[:-1]
    check_count(int(changed.sum()), MAX_ANNOTATIONS, "annotations")
    bounds = [0, *(np.flatnonzero(changed) + 1).tolist(), len(codes)]
    for first, stop in pairwise(bounds):
        if codes[first] != _WAKE:
            yield first, stop, int(codes[first])
