"""A window as a device sends it."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.patterns.kinds import Pattern
from signal_engine.recovery.matrices import Codec, Matrix, sparse_matrix

_LARGEST_COUNT = 32767


@dataclass(frozen=True, eq=False)
class Measured:
    """The measurements of a window without its mean, `offset`, are `counts` times `scale`."""

    matrix: Matrix
    offset: float
    scale: float
    counts: NDArray[np.int16]


@dataclass(frozen=True, eq=False)
class Packet:
    """Window `number` of a channel. Only its first `length` samples were recorded."""

    channel: int
    number: int
    length: int
    pattern: Pattern | None
    confidence: float
    measured: Measured


def measure(window: NDArray[np.floating], matrix: Matrix) -> Measured:
    offset = float(np.float32(window.mean()))
    if matrix.codec is Codec.DECIMATE:
        values = resized(window - offset, matrix.measurements)
    else:
        values = sparse_matrix(matrix) @ (window - offset)
    scale = float(np.float32(np.abs(values).max() / _LARGEST_COUNT))
    counts = np.rint(values / (scale or 1)).clip(-_LARGEST_COUNT, _LARGEST_COUNT)
    return Measured(matrix, offset, scale, counts.astype(np.int16))


def resized(windows: NDArray[np.floating], length: int) -> NDArray[np.floating]:
    """An ideal low-pass and a change of rate in one: the DCT is cut short, or filled with zeros."""
    cosines = scipy.fft.dct(windows, norm="forward")
    return np.asarray(scipy.fft.idct(cosines, n=length, norm="forward"))
