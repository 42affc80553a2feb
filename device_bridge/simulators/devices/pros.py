"""PROS: two EEG channels, of which only the windows with a pattern are sent."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

import numpy as np

from device_bridge.formats.pros import records
from device_bridge.formats.pros.writer import header_for
from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.frames import US_PER_S, Frame, Kind
from device_bridge.formats.wire.writer import Transmission
from device_bridge.simulators import waves
from device_bridge.simulators.devices import amplifier
from device_bridge.simulators.devices.simulation import Scenario, Simulation, battery_status
from device_bridge.simulators.seizures import simulate_monitoring
from device_bridge.simulators.sensors import channel_of
from signal_engine.core.recording import Annotation, Channel, Recording
from signal_engine.patterns.device import Device
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import WINDOW_S

_EVENTS_S = ((Pattern.ABSZ, 12), (Pattern.CHEW, 9), (Pattern.TCSZ, 45), (Pattern.SPSW, 9))
_EVENT_EVERY_S = 180


def simulate_pros(scenario: Scenario) -> Simulation:
    random, events = np.random.default_rng(scenario.seed), scenario.seizures
    if events is None:
        onsets_s = zip(range(45, scenario.duration_s, _EVENT_EVERY_S), cycle(_EVENTS_S))
        planned = (Annotation(at_s, length_s, str(x)) for at_s, (x, length_s) in onsets_s)
        events = [each for each in planned if each.end_s <= scenario.duration_s]
    clean = simulate_monitoring(scenario.duration_s, events, seed=scenario.seed)
    sensed = [
        channel_of(values + amplifier.interference(scenario, waves.RATE_HZ, random), label)
        for label, values in clean.items()
    ]
    device = Device()
    leads = tuple(Lead(each.label, each.role, each.unit) for each in sensed)
    kohms = {each.label: round(float(random.uniform(3, 7)), 1) for each in leads}
    return Simulation(
        Transmission(
            Description(
                "PROS simulator",
                (Group(device.rate_hz, Encoding.PROS, leads),),
                resends=True,
                is_simulated=True,
            ),
            [partial(_frames, device, sensed, scenario.duration_s)],
            partial(battery_status, hours=168, impedance_kohm=kohms),
        ),
        Recording(
            tuple(channel_of(x, label) for label, x in clean.items()), annotations=tuple(events)
        ),
        {"profile": device.profile.name, "impedance_kohm": list(kohms.values())},
    )


def _frames(device: Device, channels: list[Channel], duration_s: int) -> Iterator[Frame]:
    """A ledger follows every window, so that a watcher knows at once that it was not sent."""
    yield Frame(Kind.PROS, records.header_record(header_for(device, channels, None)))
    earlier = np.empty((len(channels), 0), np.uint8)
    for output in device.run(channels):
        for column, number in enumerate(output.numbers):
            time_us = min((number + 1) * WINDOW_S, duration_s) * US_PER_S
            for packet in (each for each in output.packets if each.number == number):
                yield Frame(Kind.PROS, records.window_record(packet), time_us)
            fates = np.hstack([earlier, output.fates[:, [column]]])
            yield Frame(Kind.PROS, records.ledger_record(number - earlier.shape[1], fates), time_us)
            earlier = fates[:, -1:]
