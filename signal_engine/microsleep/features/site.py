"""What a site's own network reads: the shipped model's verdict, and all that went into it."""

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.microsleep.features import body
from signal_engine.microsleep.layouts import BRIEF, CONTEXT
from signal_engine.microsleep.log_odds import LogOdds, brief_blocks, fast_rise
from signal_engine.microsleep.smoothing import LOG_ODDS_LIMIT
from signal_engine.quality.eeg import CheckedSpectra

WINDOWS_S = (1, 5, 21)
EVIDENCE_COLUMN = CONTEXT.inputs[BRIEF][0]

_LEADING_COUNT = 4
_TRACK_COUNT = _LEADING_COUNT + len(body.COLUMN_NAMES)
SMOOTHED_EVIDENCE_COLUMN = EVIDENCE_COLUMN + _TRACK_COUNT
COLUMNS_BY_ROLE = {
    role: [
        EVIDENCE_COLUMN + window * _TRACK_COUNT + _LEADING_COUNT + column
        for window in range(len(WINDOWS_S))
        for column in range(own.start, own.stop)
    ]
    for role, own in body.COLUMNS_BY_ROLE.items()
}


class SiteFeatures:
    """Takes a recording's EEG channels one at a time, and keeps only their mean."""

    def __init__(self, second_count: int) -> None:
        self._totals = np.zeros((second_count, EVIDENCE_COLUMN + 1), np.float32)
        self._counts = np.zeros((second_count, 1), np.float32)

    def add_channel(self, spectra: CheckedSpectra) -> None:
        rise = fast_rise(spectra)
        for seconds, features in brief_blocks(spectra):
            self._totals[seconds] += np.column_stack([features, rise[seconds]])
            self._counts[seconds] += 1

    def rows(
        self, evidence: NDArray[np.float64], log_odds: LogOdds, measured: body.Body
    ) -> NDArray[np.float32]:
        """One for each scorable second."""
        scorable = ~np.isnan(evidence)
        mean = self._totals[scorable] / self._counts[scorable]
        verdicts = np.column_stack([evidence, log_odds.brief, log_odds.sustained])[scorable]
        limited = np.clip(verdicts, -LOG_ODDS_LIMIT, LOG_ODDS_LIMIT)
        tracks = np.hstack([limited, mean[:, -1:], measured.columns[scorable]], dtype=np.float32)
        smoothed = (scipy.ndimage.uniform_filter1d(tracks, each, axis=0) for each in WINDOWS_S)
        return np.hstack([mean[:, :-1], *smoothed], dtype=np.float32)
