"""Examples for the sustained network: epochs seen within random crops of their recording.

Crops run from a minute to an hour and fall anywhere, so some hold only wake or only sleep. The
network thereby learns how far to trust surroundings that may be in either state.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from signal_engine.microsleep.features.sustained import describe, in_context
from signal_engine.microsleep.training.datasets import (
    DAYTIME,
    NIGHTS,
    RESTING,
    TABLE,
    WAKE,
    Corpus,
    EpochRecord,
    as_epochs,
)
from signal_engine.microsleep.training.network import Examples

CROPS_BY_SOURCE = {TABLE: 4000, NIGHTS: 1200, DAYTIME: 150, RESTING: 500}
EPOCHS_PER_STATE = 20
EPOCHS_FROM_ONE_STATE = 4
LONGEST_CROP_EPOCHS = 120
FULL_CROP_SHARE = 0.7
TILT_SD = 0.35

# Each group's share of the loss. Wake and sleep weigh the same, and sleep onset counts most.
GROUP_WEIGHTS = {
    (TABLE, WAKE): 3.2,
    (NIGHTS, WAKE): 1.3,
    (DAYTIME, WAKE): 0.25,
    (RESTING, WAKE): 0.25,
    (TABLE, "N1"): 2.3,
    (TABLE, "N2"): 1.0,
    (TABLE, "N3"): 0.2,
    (TABLE, "REM"): 0.15,
    (NIGHTS, "N1"): 0.4,
    (NIGHTS, "N2"): 0.6,
    (NIGHTS, "N3"): 0.3,
    (NIGHTS, "REM"): 0.05,
}


def sustained_examples(corpus: Corpus, random: np.random.Generator) -> Examples:
    records = [*corpus.table, *(each for raw in corpus.raw for each in as_epochs(raw))]
    rows, groups = [], []
    for source, count in CROPS_BY_SOURCE.items():
        pool = [each for each in records if each.source == source]
        # Long records are drawn more often, but not so much that a few people dominate.
        chances = np.sqrt([len(each.stages) for each in pool])
        for index in random.choice(len(pool), count, p=chances / chances.sum()):
            record = pool[index]
            crop = _random_crop(record, random)
            described = describe(record.bands[crop]) + _random_colour(random)
            chosen = _balanced_choice(record.stages[crop], random)
            rows.append(in_context(described)[chosen])
            groups += [(source, stage) for stage in record.stages[crop][chosen].tolist()]
    sizes = Counter(groups)
    weights = np.array([GROUP_WEIGHTS.get(group, 0.0) / sizes[group] for group in groups])
    asleep = np.array([stage != WAKE for _, stage in groups])
    used = weights > 0
    return Examples(np.vstack(rows)[used], asleep[used], weights[used])


def _random_crop(record: EpochRecord, random: np.random.Generator) -> slice:
    count = len(record.stages)
    length = LONGEST_CROP_EPOCHS
    if random.random() > FULL_CROP_SHARE:
        length = round(np.exp(random.uniform(np.log(2), np.log(LONGEST_CROP_EPOCHS))))
    around_onset = record.source == TABLE and random.random() < 0.5
    centre = random.choice(np.arange(count)[record.near_onset if around_onset else slice(None)])
    start = max(0, min(int(centre) - length // 2, count - length))
    return slice(start, start + length)


def _balanced_choice(stages: NDArray[np.str_], random: np.random.Generator) -> NDArray[np.int64]:
    """As much wake as sleep, or the network would learn that anything amid sleep is sleep."""
    states = (np.flatnonzero(stages == WAKE), np.flatnonzero(stages != WAKE))
    if not all(map(len, states)):
        return random.integers(len(stages), size=EPOCHS_FROM_ONE_STATE)
    return np.concatenate([random.choice(each, EPOCHS_PER_STATE) for each in states])


def _random_colour(random: np.random.Generator) -> NDArray[np.float64]:
    """What another electrode site or amplifier might do to the described spectrum."""
    octaves = np.array([[-2.0, -1.0, 0.0, 1.0, -2.5, -0.6, 0.2]])
    return describe(np.exp(octaves * random.normal(0, TILT_SD)))
