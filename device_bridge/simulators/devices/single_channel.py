"""The forehead EOG, and the intra-oral EEG with its accelerometer. Both have a fixed gain."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.samples import sample_frames
from device_bridge.formats.wire.writer import Transmission
from device_bridge.simulators import sensors
from device_bridge.simulators.devices import amplifier
from device_bridge.simulators.devices.simulation import Scenario, Simulation, battery_status
from device_bridge.simulators.waves import RATE_HZ, Signal
from signal_engine.core.recording import Annotation, Recording, Role

_EOG_BAND_HZ = (1.6, 47)
_EOG_SHARES = {
    "blink": 0.6,
    "gaze_left": 0.12,
    "gaze_right": 0.12,
    "wink_left": 0.08,
    "wink_right": 0.08,
}


def simulate_forehead(scenario: Scenario) -> Simulation:
    random = np.random.default_rng(scenario.seed)
    onsets_s = np.cumsum(random.uniform(2.5, 6, scenario.duration_s // 2))
    labels = random.choice(list(_EOG_SHARES), len(onsets_s), p=list(_EOG_SHARES.values()))
    cues = [Annotation(float(x), 0.5, str(y)) for x, y in zip(onsets_s, labels, strict=True)]
    cues = [each for each in cues if each.end_s < scenario.duration_s - 2]
    clean = sensors.simulate_eog(cues, scenario.duration_s, seed=scenario.seed)
    sections = scipy.signal.butter(1, _EOG_BAND_HZ, "bandpass", fs=RATE_HZ, output="sos")
    sensed = scipy.signal.sosfilt(sections, clean + _interference(scenario, random))
    events = tuple(replace(x, onset_s=x.onset_s + sensors.REACTION_S) for x in cues)
    return Simulation(
        _transmission("Forehead EOG", [Lead("EOG forehead", Role.EOG, "uV", 0.1)], [sensed]),
        Recording((sensors.channel_of(clean, "EOG forehead", Role.EOG),), annotations=events),
        {"band_hz": _EOG_BAND_HZ},
    )


def simulate_intra_oral(scenario: Scenario) -> Simulation:
    random = np.random.default_rng(scenario.seed)
    onsets_s = [x + random.uniform(0, 8) for x in range(4, scenario.duration_s - 12, 30)]
    spoilt, clean = sensors.simulate_oral(scenario.duration_s, onsets_s, seed=scenario.seed)
    channels = spoilt.recording.channels
    leads = [Lead(x.label, x.role, x.unit, 0.1 if x.role is Role.EEG else 1e-4) for x in channels]
    sensed = [each.samples[:] for each in channels]
    sensed[0] = sensed[0] + _interference(scenario, random)
    events = tuple(Annotation(x.onset_s, x.duration_s, "motion") for x in spoilt.spans)
    return Simulation(
        _transmission("Intra-oral EEG", leads, sensed),
        Recording((sensors.channel_of(clean, channels[0].label),), annotations=events),
        {},
    )


def _interference(scenario: Scenario, random: np.random.Generator) -> Signal:
    return amplifier.interference(scenario, RATE_HZ, random)


def _transmission(name: str, leads: Sequence[Lead], signals: Sequence[Signal]) -> Transmission:
    group = Group(RATE_HZ, Encoding.I16, tuple(leads))
    counts = np.rint(np.column_stack(signals) / [x.step for x in leads]).clip(-32768, 32767)
    return Transmission(
        Description(f"{name} simulator", (group,), resends=True, is_simulated=True),
        [partial(sample_frames, 0, group, 0, counts)],
        partial(battery_status, hours=14),
    )
