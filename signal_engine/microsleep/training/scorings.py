"""Score a staged record, with a model or with the trivial rule it has to beat."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.microsleep.evidence import weigh_evidence
from signal_engine.microsleep.log_odds import LogOdds, channel_log_odds, pool_channels
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.microsleep.training.datasets import RawRecord
from signal_engine.microsleep.trivial_rule import theta_share
from signal_engine.preprocessing import runs_of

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
    def episode_count(self) -> int:
        """Microsleeps and longer sleep alike."""
        return len(runs_of(self.asleep))


def log_odds_of(record: RawRecord, model: Networks) -> LogOdds:
    return pool_channels([channel_log_odds(each, model) for each in record.spectra])


def score_by_model(record: RawRecord, model: Networks) -> Scoring:
    return Scoring(record, sleep_probability(weigh_evidence(log_odds_of(record, model))))


def score_by_rule(record: RawRecord) -> Scoring:
    return Scoring(record, theta_share(record.spectra))
