"""From noisy log-odds each second to a probability that respects how long states last."""

from dataclasses import dataclass
from math import exp

import numpy as np
import scipy
from numpy.typing import NDArray

LOG_ODDS_LIMIT = 6.0


@dataclass(frozen=True)
class Chain:
    """A two-state hidden Markov chain, wake and sleep, that starts in either with equal chance.

    `weight` is below 1 where neighbouring seconds share their evidence; `switch_cost` is the
    log-odds against a change of state in any one second.
    """

    weight: float
    switch_cost: float

    def posterior_log_odds(self, log_odds: NDArray[np.floating]) -> NDArray[np.float64]:
        """An unscorable second is evidence for neither state."""
        limited = np.clip(np.nan_to_num(log_odds), -LOG_ODDS_LIMIT, LOG_ODDS_LIMIT)
        evidence = self.weight * limited.astype(np.float64)
        before, after = self._carried(evidence), self._carried(evidence[::-1])[::-1]
        return np.asarray(before + evidence + after)

    def _carried(self, evidence: NDArray[np.float64]) -> NDArray[np.float64]:
        """The log-odds of sleep in each second, given only the seconds before it."""
        carried = []
        odds, switch = 1.0, exp(-self.switch_cost)
        for ratio in np.exp(evidence).tolist():
            carried.append(odds)
            odds *= ratio
            odds = (odds + switch) / (1 + odds * switch)
        return np.log(carried)


EPISODE_CHAIN = Chain(weight=1.0, switch_cost=5.0)


def sleep_probability(evidence: NDArray[np.floating]) -> NDArray[np.float32]:
    """From log-odds to the probability of sleep in each second; NaN where it is unscorable."""
    posterior = EPISODE_CHAIN.posterior_log_odds(evidence)
    return np.where(np.isnan(evidence), np.nan, scipy.special.expit(posterior)).astype(np.float32)
