"""Features for brief episodes: a few seconds of signal, against the minutes around them."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.preprocessing import band

BANDS_HZ = (
    (1.0, 1.5),
    (2.0, 3.0),
    (3.5, 4.5),
    (5.0, 6.5),
    (7.0, 8.5),
    (9.0, 10.0),
    (10.5, 11.5),
    (12.0, 14.5),
    (15.0, 17.5),
    (18.0, 20.5),
)
BACKGROUND_S = 61
UNREST_S = 15
RANGE_STEP_S, RANGE_STEPS = 5, 61
RANGE_RANKS = (12, 48)  # the 20th and 80th percentiles
REACH_S = RANGE_STEP_S * (RANGE_STEPS // 2 + 2)
_NARROW_DETAIL_COUNT = 4  # those that any rate can give


def brief_features(
    power: NDArray[np.float32], burstiness: NDArray[np.float32], shapes: NDArray[np.float32]
) -> NDArray[np.float32]:
    """One row for each of a run of scorable seconds; it looks `REACH_S` each way."""
    bands = np.stack([power[:, band(*edges)].mean(axis=1) for edges in BANDS_HZ], axis=1)
    logs = np.log(bands + np.float32(1e-12))
    columns = (*_spectral(logs), *_textural(burstiness, shapes), *_against_range(logs))
    return np.hstack(columns, dtype=np.float32)


def _spectral(logs: NDArray[np.float32]) -> tuple[NDArray[np.float32], ...]:
    near = scipy.ndimage.uniform_filter1d(logs, 3, axis=0)
    # A median ignores a blink or a twitch, which slow waves outlast.
    steady = _median_of_five(logs)
    background = _running_median(logs, BACKGROUND_S)
    # Eye movements come and go from one second to the next; the slow waves of deep sleep stay.
    unrest = scipy.ndimage.uniform_filter1d(np.abs(logs - steady), UNREST_S, axis=0)
    level = near.mean(axis=1, keepdims=True)
    return near - level, logs - near, steady - near, near - background, unrest


def _textural(
    burstiness: NDArray[np.float32], shapes: NDArray[np.float32]
) -> list[NDArray[np.float32]]:
    """What tells an artefact from a slow wave. Skewness counts by size, so polarity does not."""
    skewness = shapes[:, :2]
    spikiness = np.hstack([shapes[:, 2:], burstiness[:, :_NARROW_DETAIL_COUNT]])
    return [
        *(
            np.abs(scipy.ndimage.uniform_filter1d(skewness, each, axis=0))
            for each in (1, 5, UNREST_S)
        ),
        *(scipy.ndimage.uniform_filter1d(spikiness, each, axis=0) for each in (3, UNREST_S)),
    ]


def _against_range(logs: NDArray[np.float32]) -> list[NDArray[np.float32]]:
    """The person's own five minutes, which an episode does not fill as it soon fills one."""
    means, reach = scipy.ndimage.uniform_filter1d(logs, RANGE_STEP_S, axis=0), RANGE_STEPS // 2
    steps = np.pad(means[::RANGE_STEP_S].T, ((0, 0), (reach, reach)), mode="symmetric")
    ordered = np.array(sliding_window_view(steps, RANGE_STEPS, axis=1), order="C")
    ordered.sort()
    step_of = np.arange(len(logs)) // RANGE_STEP_S
    return [means - ordered[:, :, rank].T[step_of] for rank in RANGE_RANKS]


def _median_of_five(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """The lowest and the highest of four cannot be it; the fifth is held between the other two."""
    padded = np.pad(values, ((2, 2), (0, 0)), mode="symmetric")
    low, high = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    first, second = np.maximum(low[:-3], low[3:]), np.minimum(high[:-3], high[3:])
    return np.asarray(np.clip(values, np.minimum(first, second), np.maximum(first, second)))


def _running_median(values: NDArray[np.float32], size: int) -> NDArray[np.float32]:
    # SciPy's fast running median is for one dimension, and for input longer than the window.
    reach = size // 2
    padded = np.pad(values, ((reach, reach), (0, 0)), mode="symmetric")
    return np.stack(
        [scipy.ndimage.median_filter(each, size)[reach:-reach] for each in padded.T], axis=1
    )
