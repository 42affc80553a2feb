"""SMOTE (Chawla et al., 2002): more of the rarer class, drawn between its own neighbours."""

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import NearestNeighbors

_NEIGHBOURS = 5
_MOST_SEEDS = 5000


def balanced(
    cepstra: NDArray[np.float32], is_pattern: NDArray[np.bool_]
) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """The real windows, then blends and copies in equal parts. A test must never see those."""
    random = np.random.default_rng(0)
    rarer = bool(is_pattern.mean() < 0.5)
    seeds = random.permutation(cepstra[is_pattern == rarer])
    lacking, seeds = len(cepstra) - 2 * len(seeds), seeds[:_MOST_SEEDS]
    rows = seeds.reshape(len(seeds), -1)
    search = NearestNeighbors(n_neighbors=min(_NEIGHBOURS + 1, len(seeds))).fit(rows)
    nearest = search.kneighbors(rows, return_distance=False)[:, -_NEIGHBOURS:]
    starts = random.integers(len(seeds), size=lacking)
    ends = nearest[starts, random.integers(nearest.shape[1], size=lacking)]
    # Blends are smoother than real windows, and a network learns that if it sees little else.
    shares = random.uniform(-1, 1, (lacking, 1, 1)).clip(0).astype(np.float32)
    made = seeds[starts] + shares * (seeds[ends] - seeds[starts])
    return np.concatenate([cepstra, made]), np.concatenate([is_pattern, np.full(lacking, rarer)])
