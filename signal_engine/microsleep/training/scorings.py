"""Score a staged record, with a model or with the trivial rule it has to beat."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from signal_engine.microsleep.events import MICROSLEEP, find_events
from signal_engine.microsleep.log_odds import LogOdds, channel_log_odds, pool_channels
from signal_engine.microsleep.model import Model
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.microsleep.training.datasets import RawRecord
from signal_engine.preprocessing import band

TRIVIAL_RULE = "asleep when theta power exceeds alpha power"
TRIVIAL_WINDOW_S = 5

_DEFAULTS = MicrosleepParameters()


@dataclass(frozen=True, eq=False)
class Scoring:
    """A record beside a probability of sleep for each of its seconds."""

    record: RawRecord
    probability: NDArray[np.float32]

    @property
    def scorable(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.probability)

    @property
    def asleep(self) -> NDArray[np.bool_]:
        return self.probability >= _DEFAULTS.threshold

    @property
    def scorable_hours(self) -> float:
        return float(self.scorable.sum() / 3600)

    @property
    def microsleep_count(self) -> int:
        events = find_events(self.probability, (), len(self.probability), _DEFAULTS)
        return sum(event.label == MICROSLEEP for event in events)


def log_odds_of(record: RawRecord, model: Model) -> LogOdds:
    return pool_channels([channel_log_odds(each, model) for each in record.spectra])


def score_by_model(record: RawRecord, model: Model) -> Scoring:
    return Scoring(record, sleep_probability(log_odds_of(record, model)))


def score_by_rule(record: RawRecord) -> Scoring:
    """`TRIVIAL_RULE`, on the same scorable seconds as the model."""
    power = np.sum([each.power for each in record.spectra], axis=0)
    excess = power[:, band(4, 8)].sum(axis=1) - power[:, band(8, 13)].sum(axis=1)
    asleep = ndimage.uniform_filter1d(excess, TRIVIAL_WINDOW_S) > 0
    scorable = np.any([each.scorable for each in record.spectra], axis=0)
    return Scoring(record, np.where(scorable, asleep, np.nan).astype(np.float32))
