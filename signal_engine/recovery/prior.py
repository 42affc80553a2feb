"""Recovery by a learned prior: each pattern has a mixture of Gaussians, diagonal in the DCT.

A component is a spectrum, and any gain may multiply it. The one that best explains a window's
measurements gives the estimate, so recovery is a few matrix products. Coefficient k of a 3 s window
lies at k/6 Hz whatever the rate, so one prior serves every rate.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.patterns.kinds import Pattern
from signal_engine.recovery.matrices import Matrix, sparse_matrix

MODEL_NAME = "recovery-prior"
GENERAL = "general"

_NOISE_SHARE = 1e-7  # of a measurement's variance: rounding to 16 bits, with a margin


class PriorRecovery:
    def __init__(self, matrix: Matrix, log_variances: NDArray[np.floating]) -> None:
        """`log_variances` has a row for each component."""
        lacking = max(0, matrix.samples - log_variances.shape[1])
        fitted = np.pad(log_variances[:, : matrix.samples], ((0, 0), (0, lacking)), "edge")
        variances = np.exp(fitted.astype(np.float64))
        self._sensing = sparse_matrix(matrix)
        in_cosines = scipy.fft.dct(self._sensing.toarray().astype(np.float64), norm="ortho")
        self._variances = variances.astype(np.float32)
        self._whiteners = [_whitener(in_cosines * np.sqrt(each)) for each in variances]
        self._log_sizes = np.array([-np.log(each.diagonal()).sum() for each in self._whiteners])

    def recover(self, measurements: NDArray[np.float32]) -> NDArray[np.float32]:
        multiply, columns = scipy.linalg.blas.strmm, measurements.T
        whitened = (multiply(1, each, columns, lower=True) for each in self._whiteners)
        misfits = np.array([np.einsum("mw,mw->w", each, each) for each in whitened])
        costs = len(columns) / 2 * np.log(misfits + 1e-30) + self._log_sizes[:, None]
        best, weights = costs.argmin(axis=0), np.empty(measurements.shape, np.float32)
        for component in np.unique(best):
            whitener, rows = self._whiteners[component], best == component
            weights[rows] = measurements[rows] @ whitener.T @ whitener
        cosines = scipy.fft.dct(weights @ self._sensing, norm="ortho") * self._variances[best]
        return np.asarray(scipy.fft.idct(cosines, norm="ortho"))


def _whitener(root: NDArray[np.float64]) -> NDArray[np.float32]:
    """The inverse of the Cholesky factor of the measurements' covariance."""
    covariance = root @ root.T
    covariance[np.diag_indices_from(covariance)] += _NOISE_SHARE * covariance.diagonal().mean()
    factor = scipy.linalg.cholesky(covariance, lower=True, check_finite=False)
    inverse, _ = scipy.linalg.lapack.dtrtri(factor, lower=True)
    # Denormal numbers, which a banded matrix leaves far from the diagonal, multiply very slowly.
    inverse[np.abs(inverse) < 1e-9 * np.abs(inverse).max()] = 0
    return np.asfortranarray(inverse, np.float32)


@cache
def shipped_priors() -> Mapping[str, NDArray[np.float16]]:
    resource = files("signal_engine.models").joinpath(f"{MODEL_NAME}.npz")
    with resource.open("rb") as file, np.load(file) as stored:
        return dict(stored)


@lru_cache(maxsize=8)
def prior_for(matrix: Matrix, pattern: Pattern | None) -> PriorRecovery:
    return PriorRecovery(matrix, shipped_priors()[pattern or GENERAL])
