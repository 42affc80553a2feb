"""How one-sided and how spiky a frame's waveform is. A power spectrum shows neither.

Blinks all point one way, and glances and electrode pops are steps; slow waves are neither.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from signal_engine.preprocessing import BIN_HZ, FRAME_S

SHAPE_NAMES = ("wave_skewness", "slope_skewness", "wave_log_kurtosis", "slope_log_kurtosis")
WAVE_TOP_HZ, SLOPE_TOP_HZ = 10.0, 20.5
_POINT_COUNT = 48
_FREQUENCIES_HZ = np.arange(round(SLOPE_TOP_HZ / BIN_HZ) + 1) * BIN_HZ


def measure_shapes(transform: NDArray[np.complexfloating]) -> NDArray[np.float32]:
    """A column for each of `SHAPE_NAMES`. Skewness changes sign with the channel's polarity."""
    parts = np.ascontiguousarray(transform[:, : len(_FREQUENCIES_HZ)], np.complex64)
    waves = (parts.view(np.float32) @ _synthesis()).reshape(-1, _POINT_COUNT)
    squares = waves * waves
    second, third, fourth = (
        np.einsum("ij,ij->i", *pair).reshape(-1, 2) / _POINT_COUNT + np.float32(1e-15)
        for pair in ((waves, waves), (squares, waves), (squares, squares))
    )
    return np.hstack([third / second**1.5, np.log(fourth / second**2)], dtype=np.float32)


@cache
def _synthesis() -> NDArray[np.float32]:
    """From a frame's bins, real and imaginary in turn, to its wave and then its slope."""
    times_s = np.linspace(0.15 * FRAME_S, 0.85 * FRAME_S, _POINT_COUNT)
    waves = np.exp(2j * np.pi * np.outer(_FREQUENCIES_HZ, times_s))
    is_wave = (_FREQUENCIES_HZ >= 1) & (_FREQUENCIES_HZ <= WAVE_TOP_HZ)
    both = np.hstack([waves * is_wave[:, None], waves * 1j * _FREQUENCIES_HZ[:, None]])
    return (
        np.stack([both.real, -both.imag], axis=1).reshape(-1, 2 * _POINT_COUNT).astype(np.float32)
    )
