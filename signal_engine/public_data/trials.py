"""The sets of short trials, joined into windows of 3 s. Every class is joined in the same way."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.public_data import credits


def artefact_windows(folder: Path, rate_hz: int) -> Mapping[str, NDArray[np.float64]]:
    """By label. Three trials of one person make a window, each starting where the last ended."""
    with np.load(folder / credits.ARTEFACTS / "artefacts.npz") as stored:
        trials, labels, subjects = stored["x"].astype(float), stored["label"], stored["subject"]
        own_hz = int(stored["fs"])
    windows = {}
    for label in np.unique(labels).tolist():
        own = (trials[(labels == label) & (subjects == each)] for each in np.unique(subjects))
        threes = np.concatenate([x[: len(x) // 3 * 3].reshape(-1, 3, own_hz) for x in own])
        steps = np.diff(threes, axis=2, prepend=threes[:, :, :1]).reshape(len(threes), -1)
        windows[label] = _resampled(np.cumsum(steps, axis=1), own_hz, rate_hz)
    return windows


def blink_windows(folder: Path, rate_hz: int) -> NDArray[np.float64]:
    """From the channels at the ears. A trial of 2 s is mirrored at its end."""
    with np.load(folder / credits.BLINKS / "blinks.npz") as stored:
        trials, own_hz = stored["x"][:, [0, 3]].astype(float), int(stored["fs"])
    padded = np.pad(trials.reshape(-1, 2 * own_hz), ((0, 0), (0, own_hz)), "reflect")
    return _resampled(padded, own_hz, rate_hz)


def _resampled(windows: NDArray[np.float64], from_hz: int, to_hz: int) -> NDArray[np.float64]:
    centred = windows - windows.mean(axis=1, keepdims=True)
    return np.asarray(scipy.signal.resample_poly(centred, to_hz, from_hz, axis=1, padtype="edge"))
