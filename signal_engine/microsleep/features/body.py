"""Features of EOG, EMG and EDA, each against the channel's own usual size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import ChannelQuality
from signal_engine.core.recording import Channel, Recording, Role
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.eda import decomposition
from signal_engine.eyes import blinks
from signal_engine.microsleep.channels import BODY_ROLES, body_channels
from signal_engine.microsleep.muscle import is_burst, muscle_rise
from signal_engine.quality.other_signals import check_signal
from signal_engine.quality.sensors import Sensors
from signal_engine.resampling import band_passed, blocks, read_evenly

COLUMN_NAMES = (
    *("has_eog", "blink", "quick_eyes", "slow_eyes"),
    *("has_emg", "burst", "muscle_rise"),
    *("has_eda", "response", "level_slope"),
)
COLUMNS_BY_ROLE = {Role.EOG: slice(0, 4), Role.EMG: slice(4, 7), Role.EDA: slice(7, 10)}
MOST_CHANNELS_PER_ROLE = 2
EOG_RATE_HZ = 50
SLOW_EYES_HZ = (0.1, 0.7)
LEAST_RESPONSE = 0.01  # the driver's height, as a share of the level

_MARGIN_S = 30


@dataclass(frozen=True, eq=False)
class Body:
    """A row a second of `COLUMN_NAMES`. A role's columns are zero where it has no good signal."""

    columns: NDArray[np.float32]
    quality: tuple[ChannelQuality, ...]

    def __getitem__(self, name: str) -> NDArray[np.float32]:
        return self.columns[:, COLUMN_NAMES.index(name)]


def measure_body(
    recording: Recording, second_count: int, sensors: Sensors, progress: Progress = ignore_progress
) -> Body:
    columns = np.zeros((second_count, len(COLUMN_NAMES)), np.float32)
    quality = []
    for role in BODY_ROLES:
        own = columns[:, COLUMNS_BY_ROLE[role]]
        for channel in body_channels(recording, role)[:MOST_CHANNELS_PER_ROLE]:
            checked = check_signal(channel, second_count, sensors, progress=lambda _: progress(0))
            quality.append(ChannelQuality(channel.label, checked.faults))
            good = quality[-1].scorable
            if role is Role.EMG:
                rise = muscle_rise(checked.muscle_power)
                measures: Sequence[NDArray[np.generic]] = (is_burst(rise), rise)
            else:
                measures = (_eyes if role is Role.EOG else _skin)(channel, good)
            own[good] += np.stack([good, *measures], axis=1)[good]
        own /= np.maximum(own[:, :1], 1)
    return Body(columns, tuple(quality))


def _eyes(channel: Channel, good: NDArray[np.bool_]) -> list[NDArray[np.generic]]:
    has_blink = np.zeros(len(good), bool)
    quick, slow = np.full((2, len(good)), np.nan)
    for block in blocks(len(good), _MARGIN_S):
        if not good[block.seconds].any():
            continue
        values, _ = read_evenly(channel, block.window, EOG_RATE_HZ)
        inside, usable = block.inside(EOG_RATE_HZ), np.repeat(good[block.seconds], EOG_RATE_HZ)
        eog = band_passed(values, blinks.BAND_HZ, EOG_RATE_HZ)[inside]
        found = blinks.find_blinks(eog, EOG_RATE_HZ, usable)
        has_blink[block.seconds.start + found.peak_sample // EOG_RATE_HZ] = True
        quick[block.seconds] = (np.gradient(eog) ** 2).reshape(-1, EOG_RATE_HZ).max(axis=1)
        rolling = band_passed(values, SLOW_EYES_HZ, EOG_RATE_HZ)[inside]
        slow[block.seconds] = (rolling**2).reshape(-1, EOG_RATE_HZ).mean(axis=1)
    slow = scipy.ndimage.convolve1d(slow, np.ones(3) / 3)
    return [has_blink, *(_against_median(np.where(good, each, np.nan)) for each in (quick, slow))]


def _against_median(power: NDArray[np.float64]) -> NDArray[np.float64]:
    is_known = np.asarray(power > 0)
    logs = np.log(np.where(is_known, power, 1.0))
    return np.where(is_known, logs - np.median(logs[is_known] if is_known.any() else 0.0), 0.0)


def _skin(channel: Channel, good: NDArray[np.bool_]) -> list[NDArray[np.generic]]:
    found = decomposition.decompose_channel(channel, len(good))
    level, driver = (
        np.nan_to_num(each).reshape(-1, decomposition.RATE_HZ)
        for each in (found.level, found.driver)
    )
    scale = np.maximum(np.abs(level).max(axis=1), np.finfo(np.float32).tiny)
    percent_per_s = 100 * (level[:, -1] - level[:, 0]) / scale
    return [driver.max(axis=1) > LEAST_RESPONSE * scale, np.clip(percent_per_s, -3, 3)]
