"""Reads slices of a store's arrays."""

from functools import cached_property
from math import prod
from pathlib import Path

import numpy as np
import zarr
from numpy.typing import NDArray


class StoredArray:
    """A Zarr array of little-endian float32, uncompressed and chunked along its first axis only.

    Such a chunk is a plain file of numbers, so a slice is read straight from it. Zarr would read
    the whole chunk, and take a millisecond for each of a page's channels.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @cached_property
    def _shape_and_chunk_length(self) -> tuple[tuple[int, ...], int]:
        array = zarr.open_array(self._folder, mode="r")
        return array.shape, array.chunks[0]

    def __len__(self) -> int:
        return self._shape_and_chunk_length[0][0]

    def __getitem__(self, index: slice, /) -> NDArray[np.float32]:
        (length, *row_shape), chunk_length = self._shape_and_chunk_length
        start, stop, step = index.indices(length)
        values = np.empty((max(stop - start, 0), *row_shape), "<f4")
        at = start
        while at < stop:
            number, first = divmod(at, chunk_length)
            part = values[at - start : min(stop, at + chunk_length - first) - start]
            path = f"{self._folder}/c/{number}" + "/0" * len(row_shape)
            self._read_into(part, path, offset=first * prod(row_shape) * values.itemsize)
            at += len(part)
        return values[::step]

    def _read_into(self, part: NDArray[np.float32], path: str, offset: int) -> None:
        try:
            with open(path, "rb") as chunk:  # noqa: PTH123 - a Path costs more than the read
                chunk.seek(offset)
                if chunk.readinto(part.data) < part.nbytes:
                    raise OSError(f"The signal store is damaged: {path} is cut short.")
        except FileNotFoundError:
            if not self._folder.is_dir():
                raise
            part[:] = np.nan  # Zarr writes no chunk that holds nothing else
