"""Simulated signals as EDF+, marked as simulated in the header."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np

from device_bridge.simulators.waves import RATE_HZ, Signal

EQUIPMENT_CODE = "Auricle_simulator"
_RANGE_UV = (-1000.0, 1000.0)


def write_simulated(
    path: Path,
    by_label: Mapping[str, Signal],
    start: datetime,
    notes: Iterable[edfio.EdfAnnotation] = (),
) -> None:
    signals = [
        edfio.EdfSignal(
            np.clip(values, *_RANGE_UV),
            RATE_HZ,
            label=label,
            physical_dimension="uV",
            physical_range=_RANGE_UV,
        )
        for label, values in by_label.items()
    ]
    write_signals(path, signals, start, notes)


def write_signals(
    path: Path,
    signals: Sequence[edfio.EdfSignal],
    start: datetime,
    notes: Iterable[edfio.EdfAnnotation] = (),
) -> None:
    about = edfio.Recording(startdate=start.date(), equipment_code=EQUIPMENT_CODE)
    edfio.Edf(signals, recording=about, starttime=start.time(), annotations=notes).write(path)
