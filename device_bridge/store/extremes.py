"""Decimation that keeps every spike."""

import numpy as np
from numpy.typing import NDArray


def bin_extremes(values: NDArray[np.float32], factor: int) -> NDArray[np.float32]:
    """Reduce samples, or (minimum, maximum) rows, to one such row for every `factor` of them.

    Lost samples are ignored; a bin that holds nothing else is NaN.
    """
    lows, highs = (values, values) if values.ndim == 1 else (values[:, 0], values[:, 1])
    starts = np.arange(0, len(values), factor)
    return np.column_stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])
