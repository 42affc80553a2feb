"""Builds a store in pieces, and makes it appear whole or not at all."""

import tempfile
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from device_bridge.store.arrays import StoredArray
from device_bridge.store.extremes import bin_extremes
from device_bridge.store.layout import (
    EXTREMES_PER_CHUNK,
    LEVEL_BINS,
    LEVEL_FACTOR,
    SAMPLES_PER_CHUNK,
    STORE_FORMAT_VERSION,
    array_name,
)
from signal_engine.core.recording import Channel, Recording
from signal_engine.core.results import Progress, ignore_progress

# A multiple of the widest bin, so that no bin straddles two pieces.
_PIECE_SAMPLES = 2**20


def build_store(recording: Recording, folder: Path, progress: Progress = ignore_progress) -> None:
    """Write `recording` to `folder`. If another process gets there first, its store is kept."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".building-") as scratch:
        draft = Path(scratch) / "store"
        _write(recording, draft, progress)
        try:
            draft.rename(folder)
        except OSError:
            if not folder.is_dir():
                raise


def _write(recording: Recording, folder: Path, progress: Progress) -> None:
    group = zarr.open_group(folder, mode="w")
    writers = [_ChannelWriter(group, folder, *each) for each in enumerate(recording.channels)]
    # Going through the file in time order reads each part of it while it is still cached.
    pieces = sorted(
        (start / len(channel.samples), index, start)
        for index, channel in enumerate(recording.channels)
        for start in range(0, len(channel.samples), _PIECE_SAMPLES)
    )
    for done, (_, index, start) in enumerate(pieces, start=1):
        writers[index].write_piece(start)
        progress(done / len(pieces))
    channels: Any = [writer.description() for writer in writers]
    group.update_attributes({"format_version": STORE_FORMAT_VERSION, "channels": channels})


class _ChannelWriter:
    def __init__(self, group: zarr.Group, folder: Path, index: int, channel: Channel) -> None:
        self._channel, self._folder = channel, folder
        length = len(channel.samples)
        self._samples = self._create(group, array_name(index), (length,))
        self._levels = {
            size: self._create(group, array_name(index, size), (-(-length // size), 2))
            for size in LEVEL_BINS
        }

    def _create(self, group: zarr.Group, name: str, shape: tuple[int, ...]) -> StoredArray:
        longest = SAMPLES_PER_CHUNK if len(shape) == 1 else EXTREMES_PER_CHUNK
        chunks = (min(longest, max(shape[0], 1)), *shape[1:])
        # Uncompressed: zstd saves under half the disk on EEG and nearly triples the time to build.
        group.create_array(
            name, shape=shape, chunks=chunks, dtype="float32", fill_value=np.nan, compressors=None
        )
        return StoredArray(self._folder / name)

    def write_piece(self, start: int) -> None:
        values = np.asarray(self._channel.samples[start : start + _PIECE_SAMPLES], np.float32)
        self._samples.write(start, values)
        for size, level in self._levels.items():
            values = bin_extremes(values, LEVEL_FACTOR)
            level.write(start // size, values)

    def description(self) -> dict[str, Any]:
        channel = self._channel
        return {
            "label": channel.label,
            "role": channel.role.value,
            "unit": channel.unit,
            "rate_hz": channel.rate_hz,
            "segments": [astuple(segment) for segment in channel.segments],
        }
