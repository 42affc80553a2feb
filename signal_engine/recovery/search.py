"""The wavelet in which a pattern is sparsest (the thesis' Algorithm 1)."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.results import Progress, ignore_progress
from signal_engine.recovery.similarity import ssim
from signal_engine.recovery.wavelets import WAVELETS, composed, decomposed
from signal_engine.threads import map_in_threads

LEVELS = 5
LOWEST_SSIM = 0.9

_BATCH_WINDOWS = 50


def rank_wavelets(
    windows: NDArray[np.floating],
    names: Sequence[str] = WAVELETS,
    progress: Progress = ignore_progress,
) -> list[tuple[str, float]]:
    """Each wavelet with its mean sparsity, the highest first. No window may be flat."""
    ranked = []
    for name, mean in zip(names, map_in_threads(partial(_mean, windows), names), strict=True):
        ranked.append((name, mean))
        progress(len(ranked) / len(names))
    return sorted(ranked, key=lambda each: -each[1])


def _mean(windows: NDArray[np.floating], name: str) -> float:
    batches = np.array_split(windows, -(-len(windows) // _BATCH_WINDOWS))
    return float(np.concatenate([sparsities(each, name) for each in batches]).mean())


def sparsities(windows: NDArray[np.floating], name: str) -> NDArray[np.float64]:
    """The share of each window's coefficients, smallest first, that can be zero at `LOWEST_SSIM`.

    It is found by halving, for all windows at once, where the thesis tries each threshold in turn.
    """
    centred = windows - windows.mean(axis=1, keepdims=True, dtype=np.float64)
    levels = decomposed(centred, name, LEVELS)
    coefficients, sizes = np.concatenate(levels, axis=1), [each.shape[1] for each in levels]
    ranks = np.argsort(np.argsort(-np.abs(coefficients), axis=1), axis=1)
    too_few, enough = np.zeros(len(windows), int), np.full(len(windows), sum(sizes))
    while (enough - too_few > 1).any():
        tried = (too_few + enough + 1) // 2
        kept = np.where(ranks < tried[:, None], coefficients, 0)
        is_enough = ssim(centred, composed(kept, sizes, name, windows.shape[1])) >= LOWEST_SSIM
        too_few, enough = np.where(is_enough, too_few, tried), np.where(is_enough, tried, enough)
    return np.asarray(1 - enough / sum(sizes))
