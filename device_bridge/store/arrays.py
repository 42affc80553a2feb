"""Reads and writes slices of a store's arrays."""

from collections.abc import Iterator
from functools import cached_property
from math import prod
from pathlib import Path

import numpy as np
import zarr
from numpy.typing import NDArray


class StoredArray:
    """A Zarr array of little-endian float32, uncompressed and chunked along its first axis only.

    Such a chunk is a plain file of numbers, so a slice goes straight to or from it. Zarr would
    handle the whole chunk, and take a millisecond for each.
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
        (length, *row_shape), _ = self._shape_and_chunk_length
        start, stop, step = index.indices(length)
        values = np.empty((max(stop - start, 0), *row_shape), "<f4")
        for part, path, offset in self._by_chunk(start, values):
            self._read_into(part, path, offset)
        return values[::step]

    def write(self, start: int, values: NDArray[np.float32]) -> None:
        (_, *row_shape), chunk_length = self._shape_and_chunk_length
        for part, name, offset in self._by_chunk(start, np.ascontiguousarray(values, "<f4")):
            if np.isnan(part.flat[0]) and np.isnan(part).all():
                continue
            (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
            is_new = not path.exists()
            with path.open("wb" if is_new else "r+b") as chunk:
                if is_new and len(part) < chunk_length:
                    chunk.write(np.full((chunk_length, *row_shape), np.nan, "<f4").data)
                chunk.seek(offset)
                chunk.write(part.data)

    def _by_chunk(
        self, start: int, values: NDArray[np.float32]
    ) -> Iterator[tuple[NDArray[np.float32], str, int]]:
        """Each part of `values`, with its chunk's file and its place there in bytes."""
        (_, *row_shape), chunk_length = self._shape_and_chunk_length
        at = 0
        while at < len(values):
            number, first = divmod(start + at, chunk_length)
            part = values[at : at + chunk_length - first]
            path = f"{self._folder}/c/{number}" + "/0" * len(row_shape)
            yield part, path, first * prod(row_shape) * values.itemsize
            at += len(part)

    def _read_into(self, part: NDArray[np.float32], path: str, offset: int) -> None:
        try:
            with open(path, "rb") as chunk:  # noqa: PTH123 - a Path costs more than the read
                chunk.seek(offset)
                if chunk.readinto(part.data) < part.nbytes:
                    raise OSError(f"The signal store is damaged: {path} is cut short.")
        except FileNotFoundError:
            if not self._folder.is_dir():
                raise
            part[:] = np.nan  # no chunk is written that holds nothing else
