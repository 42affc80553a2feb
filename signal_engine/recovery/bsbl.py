"""Block sparse Bayesian learning by bound optimisation (Zhang and Rao, 2013), in a wavelet basis.

The updates are the paper's. It is quick because it starts from the fall of EEG's spectrum and not
from equal variances, stops once the estimate settles, works in 32 bits, and needs one Cholesky
factor and the diagonal blocks where the paper writes an inverse and whole products.
"""

from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.recovery.matrices import Matrix, sparse_matrix
from signal_engine.recovery.wavelets import level_sizes, synthesis_matrix

BLOCK = 24
MOST_ITERATIONS = 20
LARGEST_CORRELATION = 0.9

_NOISE_SHARE = 2e-6  # of a measurement's variance; it keeps the factor sound in 32 bits
_SETTLED = 0.05


class Bsbl:
    def __init__(self, matrix: Matrix, basis: str) -> None:
        synthesis = synthesis_matrix(basis, matrix.samples)
        spare = -synthesis.shape[1] % BLOCK
        self._synthesis = np.pad(synthesis, ((0, 0), (0, spare))).astype(np.float32)
        sensing = sparse_matrix(matrix) @ self._synthesis
        self._blocks = np.ascontiguousarray(sensing.T).reshape(-1, BLOCK, matrix.measurements)
        sizes = level_sizes(basis, matrix.samples)
        by_level = np.repeat(1 / np.square(sizes), sizes)
        self._first_variances = np.pad(by_level, (0, spare)).reshape(-1, BLOCK).mean(axis=1)

    def recover(self, measurements: NDArray[np.float32]) -> NDArray[np.float32]:
        coefficients = np.array([self._coefficients(each) for each in measurements])
        return np.asarray(coefficients @ self._synthesis.T)

    def _coefficients(self, measurements: NDArray[np.float32]) -> NDArray[np.float32]:
        estimate = np.zeros(self._blocks.shape[:2], np.float32)
        if not (size := measurements.std()):
            return estimate.ravel()
        variances, correlation = self._first_variances, 0.0
        for iteration in range(MOST_ITERATIONS):
            root = np.linalg.cholesky(scipy.linalg.toeplitz(correlation ** np.arange(BLOCK)))
            roots = (np.sqrt(variances)[:, None, None] * root).astype(np.float32)
            means, seen = self._posterior(roots, measurements / size)
            last, estimate = estimate, (roots @ means[:, :, None])[:, :, 0]
            if np.linalg.norm(estimate - last) < _SETTLED * np.linalg.norm(estimate):
                break
            gains = np.linalg.norm(means, axis=1) / np.sqrt(
                np.trace(seen, axis1=1, axis2=2) + 1e-20
            )
            variances = np.maximum(variances * gains, 1e-12 * variances.max())
            if iteration:  # the first variances have no scale yet
                moments = (
                    root @ (np.eye(BLOCK) + means.T @ means / len(means) - seen.mean(0)) @ root.T
                )
                correlation = np.diagonal(moments, 1).mean() / np.diagonal(moments).mean()
                correlation = float(np.clip(correlation, -LARGEST_CORRELATION, LARGEST_CORRELATION))
            else:
                variances = variances * np.sqrt((means**2).sum() / len(measurements))
        return np.asarray(size * estimate.ravel())

    def _posterior(
        self, roots: NDArray[np.float32], measurements: NDArray[np.float32]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """With each block whitened by its root: the means, and one minus the covariances."""
        blas = scipy.linalg.blas
        whitened = (roots.transpose(0, 2, 1) @ self._blocks).reshape(-1, len(measurements)).T
        covariance = blas.ssyrk(1, whitened, lower=True)
        covariance[np.diag_indices_from(covariance)] += _NOISE_SHARE * covariance.diagonal().mean()
        inverse_root = _inverse_root(covariance)
        seen = blas.strmm(1, inverse_root, whitened, lower=True, overwrite_b=True).T
        means = (seen @ (inverse_root @ measurements)).reshape(-1, BLOCK)
        seen = seen.reshape(self._blocks.shape)
        return means, seen @ seen.transpose(0, 2, 1)


def _inverse_root(covariance: NDArray[np.float32]) -> NDArray[np.float32]:
    """Where rounding has left the matrix without a factor, more noise is assumed."""
    lapack = scipy.linalg.lapack
    while (factored := lapack.spotrf(covariance, lower=True, clean=True))[1]:
        covariance[np.diag_indices_from(covariance)] += 1e-4 * covariance.diagonal().mean()
    return np.asarray(lapack.strtri(factored[0], lower=True, overwrite_c=True)[0])


@lru_cache(maxsize=4)
def bsbl_for(matrix: Matrix, basis: str) -> Bsbl:
    return Bsbl(matrix, basis)
