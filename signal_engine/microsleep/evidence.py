"""Weigh the two networks, the eyes, the muscles and the skin into one log-odds for each second.

Some people's quiet wake has the spectrum of other people's light sleep. The sustained network
compares a person with themselves, so it corrects the brief network's slow bias and leaves it the
quick changes, which mark where an episode starts and ends.

Until the two agree on some clear, lasting sleep, it may only hold the brief network back. Near
such sleep, more sleep is likely and the recording shows what it looks like, so they count alike.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.microsleep.features.body import Body
from signal_engine.microsleep.features.sustained import EPOCH_S
from signal_engine.microsleep.log_odds import LogOdds
from signal_engine.microsleep.smoothing import LOG_ODDS_LIMIT, Chain
from signal_engine.preprocessing import runs_of

# No training set has these signals beside sleep stages, so the weights are set, not fitted. They
# speak only for wake, and one alone cannot end an episode.
WAKE_LOG_ODDS = {"blink": 2.0, "burst": 2.5, "response": 0.5}

DROP_SHARE, LARGEST_DROP = 0.8, 1.5
DROP_FLOOR = -1.5  # a microsleep in plain wake is not held down by the wake around it

NEAR_SHARE = 0.5
NEAR_LIMITS = (-2.0, 2.5)  # keep a 30 s window from spreading over seconds that are plain
NEAR_PRIOR = 1.5

CLEAR_CHAIN = Chain(weight=0.5, switch_cost=6.0)
CLEAR_SHARE, CLEAR_LIMIT = 0.3, 4.0  # the sustained network's part in what is clear
CLEAR_MARGIN = 0.8  # log-odds by which clear sleep passes the threshold
SHORTEST_CLEAR_S = 30
NEARBY_S = 600
ENOUGH_CLEAR_S = 90


def weigh_evidence(log_odds: LogOdds, body: Body | None = None) -> NDArray[np.float64]:
    """NaN where the EEG is unscorable."""
    burst = log_odds.muscle if body is None else np.maximum(log_odds.muscle, body["burst"])
    brief = log_odds.brief - WAKE_LOG_ODDS["burst"] * burst.astype(np.float64)
    evidence = brief + _correction(brief, log_odds.sustained)
    if body is not None:
        evidence = np.minimum(evidence, LOG_ODDS_LIMIT)
        evidence -= sum(WAKE_LOG_ODDS[name] * body[name] for name in ("blink", "response"))
    return np.asarray(evidence)


def _correction(brief: NDArray[np.float64], sustained: NDArray[np.float32]) -> NDArray[np.float64]:
    scorable = ~np.isnan(brief)
    bias = np.zeros(len(brief))
    limited = np.clip(brief, -LOG_ODDS_LIMIT, LOG_ODDS_LIMIT)
    bias[scorable] = scipy.ndimage.uniform_filter1d(limited[scorable], EPOCH_S + 1)
    drop = np.clip(DROP_SHARE * (bias - np.maximum(sustained, DROP_FLOOR)), 0, LARGEST_DROP)
    near = NEAR_PRIOR + np.clip(NEAR_SHARE * (sustained - bias), *NEAR_LIMITS)
    joint = limited + CLEAR_SHARE * (np.clip(sustained, -CLEAR_LIMIT, CLEAR_LIMIT) - limited)
    nearness = _nearness_of_clear_sleep(joint)
    return np.asarray(nearness * near - (1 - nearness) * drop * (sustained < 0))


def _nearness_of_clear_sleep(log_odds: NDArray[np.float64]) -> NDArray[np.float64]:
    """From 0 with no clear sleep within `NEARBY_S`, to 1 with `ENOUGH_CLEAR_S` of it."""
    clear = np.zeros(len(log_odds))
    for run in runs_of(CLEAR_CHAIN.posterior_log_odds(log_odds - CLEAR_MARGIN) > 0):
        seen = ~np.isnan(log_odds[run])
        if seen.sum() >= SHORTEST_CLEAR_S:
            clear[run] = seen
    window_s = 2 * NEARBY_S + 1
    nearby_s = window_s * scipy.ndimage.uniform_filter1d(clear, window_s, mode="constant")
    return np.asarray(np.clip(nearby_s / ENOUGH_CLEAR_S, 0.0, 1.0))
