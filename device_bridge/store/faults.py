"""Where in a whole recording each channel is flat or far too large, judged from the pyramid.

It is a guide for the eye, which owes nothing to any analysis, so a blinded scorer may see it.
"""

import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from device_bridge.store.reader import SignalStore
from signal_engine.core.recording import Span
from signal_engine.quality.eeg import FLAT_AMPLITUDE_RATIO, MOTION_AMPLITUDE_RATIO

COLUMNS = 1024
_FILE_NAME = "fault-shares-1.npy"
_JUDGED_S = 2.0
_MOST_JUDGED = 2**18


def fault_shares(store: SignalStore) -> NDArray[np.float32]:
    """By channel, fault (flat or lost; too large) and column: the share of the time with it.

    Worked out once, and kept with the store.
    """
    path = store.folder / _FILE_NAME
    with suppress(OSError, ValueError, EOFError):
        return np.asarray(np.load(path), np.float32)
    positions = range(len(store.recording.channels))
    shares = np.array([_shares(store, position) for position in positions], np.float16)
    with suppress(OSError), tempfile.TemporaryDirectory(dir=store.folder) as scratch:
        np.save(draft := Path(scratch) / _FILE_NAME, shares)
        draft.replace(path)
    return shares.astype(np.float32)


def _shares(store: SignalStore, position: int) -> NDArray[np.float64]:
    duration_s = store.recording.duration_s
    bin_count = int(np.clip(duration_s / _JUDGED_S, 1, _MOST_JUDGED))
    pieces = store.trace(position, Span(0, duration_s), bin_count)
    pieces = [piece for piece in pieces if piece.values.ndim == 2]  # slow channels are not judged
    if not pieces:
        return np.zeros((2, COLUMNS))
    swings = np.nan_to_num(np.concatenate([np.diff(p.values)[:, 0] for p in pieces]))
    onsets_s = np.concatenate([p.onset_s + np.arange(len(p.values)) * p.step_s for p in pieces])
    usual = np.median(swings[swings > 0]) if swings.any() else 1.0
    is_faulty = (swings < FLAT_AMPLITUDE_RATIO * usual, swings > MOTION_AMPLITUDE_RATIO * usual)
    # Each column is judged by the bins that start in it, and the one that reaches into it.
    edges = np.searchsorted(onsets_s, np.linspace(0, duration_s, COLUMNS + 1), side="right")
    first, stop = np.maximum(edges[:-1] - 1, 0), edges[1:]
    totals = np.pad(np.cumsum(is_faulty, axis=1), ((0, 0), (1, 0)))
    return np.asarray((totals[:, stop] - totals[:, first]) / np.maximum(stop - first, 1))
