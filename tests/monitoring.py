"""Simulated seizure recordings, raw and compressed."""

from dataclasses import replace
from functools import cache

import numpy as np

from device_bridge.formats.pros.writer import header_for, pros_records
from device_bridge.simulators.files import write_simulated
from device_bridge.simulators.seizures import simulate_monitoring
from device_bridge.simulators.waves import RATE_HZ
from signal_engine import Annotation, Channel, Recording, Role
from signal_engine.pros import Device
from tests.recordings import START

FOCAL = ((60, 40, "ictl"),)


@cache
def _signals(duration_s, events, seed):
    return simulate_monitoring(duration_s, [Annotation(*each) for each in events], seed=seed)


def monitoring(duration_s=150, events=FOCAL, seed=0):
    """`events` are an onset, a length, a pattern and perhaps a size."""
    channels = (
        Channel.from_array(values.copy(), rate_hz=RATE_HZ, label=label, role=Role.EEG, unit="uV")
        for label, values in _signals(duration_s, events, seed).items()
    )
    return Recording(tuple(channels), START)


def monitoring_file(path, duration_s=150, events=FOCAL, seed=0, start=START):
    write_simulated(path, _signals(duration_s, events, seed), start)
    return path


def records_of(recording, **settings):
    """At 100 Hz unless told otherwise, since small matrices are quick to set up."""
    device = Device(**{"rate_hz": 100, **settings})
    header = header_for(device, recording.channels, recording.start)
    return list(pros_records(header, device.run(recording.channels)))


def pros_file(path, recording=None, **settings):
    path.write_bytes(b"".join(records_of(recording or monitoring(), **settings)))
    return path


def altered(recording, change):
    """With `change` applied to each channel's samples."""
    channels = (replace(x, samples=np.asarray(change(x.samples))) for x in recording.channels)
    return replace(recording, channels=tuple(channels))
