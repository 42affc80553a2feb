"""From noisy evidence each second to a probability that respects how long states last."""

from math import exp, log1p

import numpy as np
from numpy.typing import NDArray

from signal_engine.preprocessing import runs_of

SWITCH_COST = 5.0
EVIDENCE_WEIGHT = 0.6
EVIDENCE_LIMIT = 4.0


def sleep_probability(log_odds: NDArray[np.float64]) -> NDArray[np.float32]:
    """The posterior of a two-state hidden Markov chain. NaN stays NaN."""
    probability = np.full(len(log_odds), np.nan, np.float32)
    for run in runs_of(~np.isnan(log_odds)):
        evidence = EVIDENCE_WEIGHT * np.clip(log_odds[run], -EVIDENCE_LIMIT, EVIDENCE_LIMIT)
        total = _carried(evidence) + evidence + _carried(evidence[::-1])[::-1]
        probability[run] = 1 / (1 + np.exp(-total))
    return probability


def _carried(evidence: NDArray[np.float64]) -> NDArray[np.float64]:
    """The log-odds of sleep in each second, given only the seconds before it."""
    carried = []
    belief = 0.0
    for each in evidence.tolist():
        carried.append(belief)
        belief += each
        belief += log1p(exp(-SWITCH_COST - belief)) - log1p(exp(belief - SWITCH_COST))
    return np.array(carried)
