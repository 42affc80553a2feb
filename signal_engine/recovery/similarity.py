"""The structural similarity (SSIM) of a recovered window to its original."""

import numpy as np
import scipy
from numpy.typing import NDArray

SPAN_SAMPLES = 101
_LEVEL_CONSTANT, _SHAPE_CONSTANT = 0.01, 0.03


def ssim(originals: NDArray[np.floating], recovered: NDArray[np.floating]) -> NDArray[np.float64]:
    """One figure a row, and NaN for a flat original.

    It is scikit-image's in one dimension, with `win_size=101` and the original's range, after the
    original's mean is taken from both. That library has no way to do many rows at once.
    """
    centre = originals.mean(axis=-1, keepdims=True, dtype=np.float64)
    span = min(SPAN_SAMPLES, originals.shape[-1] - 1 | 1)
    inside = slice(span // 2, originals.shape[-1] - span // 2)

    def local_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(scipy.ndimage.uniform_filter1d(values, span)[..., inside])

    extent = np.ptp(originals, axis=-1, keepdims=True)
    extent = np.where(extent > 0, extent, np.inf)
    first, second = (originals - centre) / extent, (recovered - centre) / extent
    first_mean, second_mean = local_mean(first), local_mean(second)
    product, squares = first_mean * second_mean, first_mean**2 + second_mean**2
    unbiased = span / (span - 1)
    covariance = unbiased * (local_mean(first * second) - product)
    variances = unbiased * (local_mean(first**2 + second**2) - squares)
    level = (2 * product + _LEVEL_CONSTANT**2) / (squares + _LEVEL_CONSTANT**2)
    shape = (2 * covariance + _SHAPE_CONSTANT**2) / (variances + _SHAPE_CONSTANT**2)
    return np.where(np.isfinite(extent[..., 0]), (level * shape).mean(axis=-1), np.nan)
