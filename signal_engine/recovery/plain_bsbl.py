"""BSBL-BO as its paper writes it, in dense 64-bit matrices: what the benchmark measures against."""

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.recovery.bsbl import BLOCK, LARGEST_CORRELATION, MOST_ITERATIONS
from signal_engine.recovery.matrices import Matrix, sparse_matrix
from signal_engine.recovery.wavelets import synthesis_matrix

_NOISE = 1e-6


class PlainBsbl:
    def __init__(self, matrix: Matrix, basis: str) -> None:
        synthesis = synthesis_matrix(basis, matrix.samples)
        self._synthesis = np.pad(synthesis, ((0, 0), (0, -synthesis.shape[1] % BLOCK)))
        self._sensing = sparse_matrix(matrix).toarray() @ self._synthesis

    def recover(self, measurements: NDArray[np.floating]) -> NDArray[np.float64]:
        return np.array([self._synthesis @ self._coefficients(each) for each in measurements])

    def _coefficients(self, measurements: NDArray[np.floating]) -> NDArray[np.float64]:
        sensing, size = self._sensing, measurements.std()
        blocks = [slice(first, first + BLOCK) for first in range(0, sensing.shape[1], BLOCK)]
        variances, shape = np.ones(len(blocks)), np.eye(BLOCK)
        estimate = np.zeros(sensing.shape[1])
        for _ in range(MOST_ITERATIONS):
            priors = list(zip(blocks, variances[:, None, None] * shape, strict=True))
            weighted = np.hstack([sensing[:, block] @ prior for block, prior in priors])
            covariance = weighted @ sensing.T + _NOISE * np.eye(len(sensing))
            gain = np.linalg.solve(covariance, sensing).T
            pull, reach = gain @ (measurements / size), gain @ sensing
            moments = np.zeros((BLOCK, BLOCK))
            for at, (block, prior) in enumerate(priors):
                estimate[block] = prior @ pull[block]
                posterior = prior - prior @ reach[block, block] @ prior
                moments += (posterior + np.outer(estimate[block], estimate[block])) / variances[at]
                spread = np.trace(reach[block, block] @ shape)
                variances[at] *= np.sqrt(pull[block] @ shape @ pull[block] / spread)
            correlation = np.diagonal(moments, 1).mean() / np.diagonal(moments).mean()
            correlation = np.clip(correlation, -LARGEST_CORRELATION, LARGEST_CORRELATION)
            shape = scipy.linalg.toeplitz(correlation ** np.arange(BLOCK))
        return np.asarray(size * estimate)
