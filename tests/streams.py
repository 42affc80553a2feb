"""Simulated devices and their frames, for tests."""

from functools import cache

import numpy as np

from device_bridge import read_recording
from device_bridge.simulators.devices import SIMULATORS
from device_bridge.simulators.devices.simulation import Scenario


@cache
def simulated(kind="wake", duration_s=20, **scenario):
    return SIMULATORS[kind](Scenario(duration_s, **scenario))


def frames_of(simulation, boot=7):
    return list(simulation.transmission.frames(boot))


def read_frames(path, frames):
    path.write_bytes(b"".join(map(bytes, frames)))
    return read_recording(path)


def assert_same_samples(arrived, sent):
    """Single precision is what Auricle keeps."""
    assert [x.label for x in arrived.channels] == [x.label for x in sent.channels]
    for got, wanted in zip(arrived.channels, sent.channels, strict=True):
        assert got.segments == wanted.segments
        np.testing.assert_array_equal(np.float32(got.samples[:]), np.float32(wanted.samples[:]))
