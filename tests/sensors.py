"""Simulated EOG, moving EEG and bench recordings for the tests."""

from dataclasses import replace
from functools import cache

from device_bridge.simulators import sensors
from signal_engine import Recording, Role
from signal_engine.eyes.calibration import SCRIPT
from tests.recordings import START

CUES = [replace(each, onset_s=each.onset_s + 7) for each in SCRIPT]


@cache
def calibration_uv(seed=0):
    return sensors.simulate_eog(CUES, 80, seed=seed)


def eog(values, *others):
    return Recording((sensors.channel_of(values, "EOG", Role.EOG), *others))


@cache
def oral(seed=0):
    """A minute with a movement at 12 and at 40 s, and its clean EEG."""
    return sensors.simulate_oral(60, (12, 40), seed=seed)


@cache
def bench():
    return sensors.simulate_bench(130, lead_s=12, kohm=7, seed=0)


def saved(path, recording):
    sensors.write_channels(path, recording.channels, START)
    return path


def changed(recording, at, change=lambda x: x, **fields):
    channels = list(recording.channels)
    channels[at] = replace(channels[at], samples=change(channels[at].samples.copy()), **fields)
    return Recording(tuple(channels))
