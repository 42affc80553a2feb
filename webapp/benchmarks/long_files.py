"""EDF and BDF files of any length, written without holding them in memory."""

from io import BytesIO
from pathlib import Path
from typing import Any

import edfio
import numpy as np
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
    options = {"physical_dimension": "uV", "physical_range": (-1000, 1000)}
    file_type, signal_type = _TYPES[format_name]
    block = BytesIO()
    signals = [signal_type(x, RATE_HZ, label=f"EEG {n}", **options) for n, x in enumerate(noise_uv)]
    file_type(signals, data_record_duration=1).write(block)
    header_bytes = 256 * (CHANNEL_COUNT + 1)
    header, records = bytearray(block.getvalue()[:header_bytes]), block.getvalue()[header_bytes:]
    record_count, record_bytes = round(hours * 3600), len(records) // _BLOCK_S
    header[_RECORD_COUNT_FIELD] = str(record_count).ljust(8).encode()
    with path.open("wb") as file:
        file.write(header)
        for first in range(0, record_count, _BLOCK_S):
            file.write(records[: min(_BLOCK_S, record_count - first) * record_bytes])
