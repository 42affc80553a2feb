"""The measurement matrices. docs/pros-format.md specifies them, so they never change."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any

import numpy as np
import scipy

DEFAULT_SEED = 0x50524F53
FEWEST_MEASUREMENTS = 8

_MASK = 2**32 - 1


class Codec(StrEnum):
    """Their order gives their numbers in a `.pros` file, so new ones go at the end."""

    DECIMATE = "decimate"
    SCATTERED = "scattered"
    BANDED = "banded"

    @property
    def words(self) -> str:
        return "filter and decimate" if self is Codec.DECIMATE else f"{self} random matrix"


@dataclass(frozen=True)
class Matrix:
    """The identity of the way from `samples` samples to `measurements` values."""

    codec: Codec
    samples: int
    measurements: int
    seed: int = DEFAULT_SEED

    @property
    def factor(self) -> float:
        return round(self.samples / self.measurements, 1)


def matrix_for(codec: Codec, samples: int, factor: float) -> Matrix:
    """A random matrix that compresses nothing would only lose accuracy, so none is used."""
    measurements = max(FEWEST_MEASUREMENTS, round(samples / factor))
    return Matrix(codec if measurements < samples else Codec.DECIMATE, samples, measurements)


def xorshift32(seed: int) -> Iterator[int]:
    state = seed
    while True:
        state ^= state << 13 & _MASK
        state ^= state >> 17
        state ^= state << 5 & _MASK
        yield state


def rows_with_ones(matrix: Matrix) -> list[list[int]]:
    """For each column in turn, as they were drawn."""
    is_banded = matrix.codec is Codec.BANDED
    ones, width = (2, 3) if is_banded else (4, matrix.measurements)
    draws, columns = xorshift32(matrix.seed), []
    for column in range(matrix.samples):
        centre = column * matrix.measurements // matrix.samples
        first = min(max(centre - 1, 0), matrix.measurements - width)
        rows: list[int] = []
        while len(rows) < ones:
            if (row := first + next(draws) % width) not in rows:
                rows.append(row)
        columns.append(rows)
    return columns


@lru_cache(maxsize=64)
def sparse_matrix(matrix: Matrix) -> Any:
    rows = np.array(rows_with_ones(matrix))
    starts = np.arange(0, rows.size + 1, rows.shape[1])
    parts = (np.ones(rows.size, np.float32), rows.ravel(), starts)
    return scipy.sparse.csc_array(parts, shape=(matrix.measurements, matrix.samples))
