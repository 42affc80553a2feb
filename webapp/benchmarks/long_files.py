"""EDF and BDF files of any length, written without holding them in memory."""

from io import BytesIO
from pathlib import Path
from typing import Any

import edfio
import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

CHANNEL_COUNT = 8
RATE_HZ = 250

_BLOCK_S = 900
_RECORD_COUNT_FIELD = slice(236, 244)
_TYPES: dict[str, Any] = {"EDF": (edfio.Edf, edfio.EdfSignal), "BDF": (edfio.Bdf, edfio.BdfSignal)}


def write_long_file(path: Path, format_name: str, hours: float) -> None:
    """Repeats a block of EEG-like noise, which is too long for compression to notice."""
    random = np.random.default_rng(0)
    noise_uv = lfilter([8], [1, -0.95], random.standard_normal((CHANNEL_COUNT, _BLOCK_S * RATE_HZ)))
    write_repeated(path, format_name, noise_uv, RATE_HZ, hours)


def write_repeated(
    path: Path, format_name: str, block_uv: NDArray[np.float64], rate_hz: int, hours: float
) -> None:
    """`block_uv` has a row for each channel, and lasts a whole number of seconds."""
    options = {"physical_dimension": "uV", "physical_range": (-1000, 1000)}
    signal_type = _TYPES[format_name][1]
    signals = [signal_type(x, rate_hz, label=f"EEG {n}", **options) for n, x in enumerate(block_uv)]
    repeat_signals(path, format_name, signals, hours)


def repeat_signals(path: Path, format_name: str, signals: list[Any], hours: float) -> None:
    block, whole = BytesIO(), _TYPES[format_name][0](signals, data_record_duration=1)
    whole.write(block)
    block_s, header_bytes = whole.num_data_records, 256 * (len(signals) + 1)
    header, records = bytearray(block.getvalue()[:header_bytes]), block.getvalue()[header_bytes:]
    record_count, record_bytes = round(hours * 3600), len(records) // block_s
    header[_RECORD_COUNT_FIELD] = str(record_count).ljust(8).encode()
    with path.open("wb") as file:
        file.write(header)
        for first in range(0, record_count, block_s):
            file.write(records[: min(block_s, record_count - first) * record_bytes])
