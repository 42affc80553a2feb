"""Reads one signal's share of the data records without loading the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.edf.header import Header, SignalHeader

# Mapping a block at a time keeps resident memory flat however long the file is.
_BLOCK_BYTES = 16 * 2**20


@dataclass(frozen=True)
class Records:
    path: Path
    header: Header
    count: int

    def blocks(self, signal: SignalHeader, first: int, stop: int) -> Iterator[NDArray[np.uint8]]:
        """Yield the signal's bytes in records [first, stop), one row a record."""
        record_bytes = self.header.record_bytes
        width_bytes = signal.samples_per_record * self.header.sample_bytes
        columns = slice(signal.record_offset_bytes, signal.record_offset_bytes + width_bytes)
        step = max(1, _BLOCK_BYTES // record_bytes)
        for start in range(first, stop, step):
            offset_bytes = self.header.size_bytes + start * record_bytes
            shape = (min(step, stop - start), record_bytes)
            # Given a path, memmap would resolve it anew for every block.
            with self.path.open("rb") as file:
                block = np.array(np.memmap(file, np.uint8, "r", offset_bytes, shape)[:, columns])
            yield block


@dataclass(frozen=True)
class RecordSamples:
    """A signal's samples as an array that is read when it is sliced."""

    records: Records
    signal: SignalHeader

    def __len__(self) -> int:
        return self.records.count * self.signal.samples_per_record

    def __getitem__(self, index: slice, /) -> NDArray[np.float64]:
        start, stop, step = index.indices(len(self))
        if stop <= start:
            return np.empty(0)
        per_record = self.signal.samples_per_record
        first_record, skipped = divmod(start, per_record)
        blocks = self.records.blocks(self.signal, first_record, -(-stop // per_record))
        digital = np.concatenate([self._to_integers(block) for block in blocks])
        return self._calibrate(digital[skipped : skipped + stop - start : step])

    def _to_integers(self, block: NDArray[np.uint8]) -> NDArray[np.int32]:
        if self.records.header.sample_bytes == 2:
            return block.reshape(-1).view("<i2").astype(np.int32)
        padded = np.zeros((block.size // 3, 4), np.uint8)
        padded[:, 1:] = block.reshape(-1, 3)
        return np.asarray(padded.view("<i4")[:, 0] >> 8, np.int32)

    def _calibrate(self, digital: NDArray[np.int32]) -> NDArray[np.float64]:
        if self.records.header.sample_bytes == 3 and self.signal.label == "Status":
            return (digital & 0xFFFF).astype(np.float64)  # trigger bits, whatever the header says
        if self.signal.gain is None:
            return np.full(len(digital), np.nan)
        values = np.multiply(digital, self.signal.gain, dtype=np.float64)
        values += self.signal.offset
        return values
