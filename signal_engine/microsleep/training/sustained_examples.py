"""Examples for the sustained network: epochs seen within random crops of their recording.

Crops run from a minute to an hour and fall anywhere, so some hold only wake or only sleep. The
network thereby learns how far to trust surroundings that may be in either state.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from signal_engine.microsleep.features.sustained import (
    BURSTINESS,
    FAST,
    SPECTRUM,
    Table,
    describe_spectrum,
    in_context,
)
from signal_engine.microsleep.perceptron import Examples
from signal_engine.microsleep.training.datasets import (
    SLEEP_STAGES,
    SPOILT,
    UNSTAGED,
    WAKE,
    EpochRecord,
)
from signal_engine.public_data.credits import DAYTIME, NIGHTS, RESTING, TABLE

CROPS_BY_SOURCE = {TABLE: 4000, NIGHTS: 1200, DAYTIME: 150, RESTING: 500, SPOILT: 700}
EPOCHS_PER_STATE = 20
EPOCHS_FROM_ONE_STATE = 4
LONGEST_CROP_EPOCHS = 120
FULL_CROP_SHARE = 0.7
TILT_SD = 0.35
CALMED_SHARE = 0.4
STRETCHED_SHARE = 0.9
STRETCH_SD = 0.5
NARROW_SHARE = 0.25
STEADY_BURSTINESS = -0.3  # the logarithm of steady noise's

# Each group's share of the loss. Wake and sleep weigh the same, and sleep onset counts most.
GROUP_WEIGHTS = {
    (TABLE, WAKE): 3.0,
    (NIGHTS, WAKE): 1.1,
    (DAYTIME, WAKE): 0.25,
    (RESTING, WAKE): 0.25,
    (SPOILT, WAKE): 0.5,
    (TABLE, "N1"): 2.3,
    (TABLE, "N2"): 1.0,
    (TABLE, "N3"): 0.2,
    (TABLE, "REM"): 0.15,
    (NIGHTS, "N1"): 0.4,
    (NIGHTS, "N2"): 0.6,
    (NIGHTS, "N3"): 0.3,
    (NIGHTS, "REM"): 0.05,
}


def sustained_examples(records: Sequence[EpochRecord], random: np.random.Generator) -> Examples:
    rows, groups = [], []
    for source, count in CROPS_BY_SOURCE.items():
        pool = [each for each in records if each.source == source]
        if not pool:
            continue
        # Long records are drawn more often, but not so much that a few people dominate.
        chances = np.sqrt([np.sum(each.stages != UNSTAGED) for each in pool])
        for index in random.choice(len(pool), count, p=chances / chances.sum()):
            record = pool[index]
            crop = _random_crop(record, random)
            described = _vary(record.described[crop], random)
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
    staged = np.flatnonzero(record.stages != UNSTAGED)
    centre = random.choice(np.arange(count)[record.near_onset] if around_onset else staged)
    start = max(0, min(int(centre) - length // 2, count - length))
    return slice(start, start + length)


def _balanced_choice(stages: NDArray[np.str_], random: np.random.Generator) -> NDArray[np.int64]:
    """As much wake as sleep, or the network would learn that anything amid sleep is sleep."""
    states = (np.flatnonzero(stages == WAKE), np.flatnonzero(np.isin(stages, SLEEP_STAGES)))
    if not all(map(len, states)):
        return random.integers(len(stages), size=EPOCHS_FROM_ONE_STATE)
    return np.concatenate([random.choice(each, EPOCHS_PER_STATE) for each in states])


def _vary(described: Table, random: np.random.Generator) -> Table:
    """What another person, electrode site, amplifier or sampling rate might give."""
    varied = described.copy()
    octaves = np.array([[-2.0, -1.0, 0.0, 1.0, -2.5, -0.6, 0.2]])
    varied[:, SPECTRUM] += describe_spectrum(np.exp(octaves * random.normal(0, TILT_SD)))
    if random.random() < CALMED_SHARE:  # the table is frontal; further back there are no blinks
        slowest = varied[:, BURSTINESS][:, :2]
        slowest += (STEADY_BURSTINESS - slowest) * random.random()
    if random.random() < STRETCHED_SHARE:
        mean = varied.mean(axis=0)
        varied[:] = mean + (varied - mean) * np.exp(random.normal(0, STRETCH_SD, len(mean)))
    if random.random() < NARROW_SHARE:
        varied[:, FAST] = 0
    return varied
