"""From noisy log-odds each second to a probability that respects how long states last.

Some people's quiet wake has the spectrum of other people's light sleep. So the strict brief
network decides alone until it has found clear, lasting sleep. Near such sleep the recording shows
what this person's sleep looks like, and the sustained network may tip doubtful seconds toward it.
"""

from dataclasses import dataclass
from math import exp, log1p

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from signal_engine.microsleep.log_odds import LogOdds
from signal_engine.preprocessing import runs_of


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
        belief, cost = 0.0, self.switch_cost
        for each in evidence.tolist():
            carried.append(belief)
            belief += each
            belief += log1p(exp(-cost - belief)) - log1p(exp(belief - cost))
        return np.array(carried)


LOG_ODDS_LIMIT = 6.0
EPISODE_CHAIN = Chain(weight=1.0, switch_cost=5.0)

CLEAR_CHAIN = Chain(weight=0.5, switch_cost=6.0)
CLEAR_MARGIN = 0.8  # log-odds by which clear sleep passes the brief network's threshold
SHORTEST_CLEAR_S = 30
NEARBY_S = 600
ENOUGH_CLEAR_S = 90

SUSTAINED_SHARE = 0.6
LARGEST_LIFT = 1.5  # keeps a 30 s window from spreading sleep over plainly awake seconds


def sleep_probability(log_odds: LogOdds) -> NDArray[np.float32]:
    """The probability of sleep in each second; NaN where it is unscorable."""
    brief = log_odds.brief
    lift = np.clip(SUSTAINED_SHARE * (log_odds.sustained - brief), 0.0, LARGEST_LIFT)
    posterior = EPISODE_CHAIN.posterior_log_odds(brief + lift * _nearness_of_clear_sleep(brief))
    return np.where(np.isnan(brief), np.nan, special.expit(posterior)).astype(np.float32)


def _nearness_of_clear_sleep(brief: NDArray[np.float32]) -> NDArray[np.float64]:
    """From 0 with no clear sleep within `NEARBY_S`, to 1 with `ENOUGH_CLEAR_S` of it."""
    clear = np.zeros(len(brief))
    for run in runs_of(CLEAR_CHAIN.posterior_log_odds(brief - CLEAR_MARGIN) > 0):
        seen = ~np.isnan(brief[run])
        if seen.sum() >= SHORTEST_CLEAR_S:
            clear[run] = seen
    window_s = 2 * NEARBY_S + 1
    nearby_s = window_s * ndimage.uniform_filter1d(clear, window_s, mode="constant")
    return np.asarray(np.clip(nearby_s / ENOUGH_CLEAR_S, 0.0, 1.0))
