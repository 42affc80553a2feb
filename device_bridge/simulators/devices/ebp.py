"""eBP: a balloon in the ear canal, with the pump's logic and its limit."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
import scipy

from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.frames import Frame
from device_bridge.formats.wire.messages import PRESSURE_LIMIT, Status
from device_bridge.formats.wire.samples import sample_frames
from device_bridge.formats.wire.writer import Transmission
from device_bridge.simulators import pressure
from device_bridge.simulators.devices.simulation import Scenario, Simulation, battery_status
from device_bridge.simulators.pressure import RATE_HZ, Trouble
from device_bridge.simulators.waves import Signal
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Segment

LIMIT_MMHG = 517.1  # 10 psi

_SENT_RATE_HZ = 320
_GROUP = Group(
    _SENT_RATE_HZ,
    Encoding.I24,
    (Lead("PPG ear", Role.PPG, "a.u.", 0.001), Lead("Balloon", Role.PRESSURE, "mmHg", 0.01)),
)
_REST_S, _RELEASE_S, _LONGEST_S = 2, 4, 150
_RISE_MMHG_PER_S, _FALL_MMHG_PER_S, _BOTTOM_MMHG = 10, 3, 35
_LOOK_S = 1.5
_CLEAR_PULSE = 4.0  # in the PPG's units; noise alone gives about 1
_PAST_THE_PEAK = 0.4


@dataclass(frozen=True, eq=False)
class _Measurement:
    light: Signal
    balloon_mmhg: Signal
    arterial_mmhg: Signal
    stopped_s: float
    is_at_limit: bool


def simulate_ebp(scenario: Scenario) -> Simulation:
    """The device sleeps between measurements, and sends only its status."""
    random, taken, onset_s = np.random.default_rng(scenario.seed), {}, 0
    while (
        onset_s + (length_s := len((next_one := _measure(scenario, random)).light) // RATE_HZ)
        <= scenario.duration_s
    ):
        taken[onset_s] = next_one
        onset_s += max(scenario.interval_s, length_s + 10)
    if not taken:
        raise InputError(f"One measurement takes {length_s} s; simulate for longer.")
    alarms_s = {round(at_s + x.stopped_s) for at_s, x in taken.items() if x.is_at_limit}

    def status_at(second: int) -> Status:
        return battery_status(second, hours=30, alarm=PRESSURE_LIMIT * (second in alarms_s))

    arteries = [Recording((_artery(each.arterial_mmhg),)) for each in taken.values()]
    events = (
        Annotation(at_s, len(x.light) / RATE_HZ, PRESSURE_LIMIT if x.is_at_limit else "measurement")
        for at_s, x in taken.items()
    )
    description = Description("eBP simulator", (_GROUP,), resends=True, is_simulated=True)
    return Simulation(
        Transmission(description, [partial(_frames, taken)], status_at),
        Recording(pressure.one_after_another(arteries, list(taken)).channels, None, tuple(events)),
        {
            **asdict(scenario.person),
            "top_mmhg": [round(float(each.balloon_mmhg.max()), 1) for each in taken.values()],
        },
    )


def _measure(scenario: Scenario, random: np.random.Generator) -> _Measurement:
    person, trouble, length = scenario.person, scenario.trouble, _LONGEST_S * RATE_HZ
    arterial = pressure.arterial_wave(person, length, trouble is Trouble.FIBRILLATION, random)
    if trouble is Trouble.NO_PULSE:
        arterial[:] = arterial.mean()
    noise = 0.008 * (pressure.coloured_noise(random, length, 0.4) + random.normal(size=length))

    def light_under(balloon: Signal) -> Signal:
        """The sensor sees nothing until the balloon has reached the canal's wall."""
        on_tissue = np.maximum(balloon - person.balloon_offset_mmhg, 0)
        volume = pressure.artery_volume(arterial[: len(balloon)], on_tissue, person)
        contact = np.minimum(on_tissue / 15, 1)
        return np.asarray(1000 * np.exp(-0.03 * (volume * contact + noise[: len(balloon)])))

    rising = np.r_[
        np.zeros(_REST_S * RATE_HZ), np.arange(0, LIMIT_MMHG, _RISE_MMHG_PER_S / RATE_HZ)
    ]
    stop = _when_pump_stops(light_under(rising))
    bottom_mmhg = rising[-1] if stop is None else _BOTTOM_MMHG + person.balloon_offset_mmhg
    falling = np.arange(rising[stop or -1], bottom_mmhg, -_FALL_MMHG_PER_S / RATE_HZ)
    released = bottom_mmhg * np.exp(-np.arange((_RELEASE_S + 1) * RATE_HZ) / (0.5 * RATE_HZ))
    balloon = np.r_[rising[:stop], falling, released][:length]
    balloon = balloon[: len(balloon) // RATE_HZ * RATE_HZ]
    light = light_under(balloon)
    if stop and trouble in (Trouble.MOTION, Trouble.SLIP):
        late = slice(stop + len(falling) // 3, None)
        shaking = 25 * pressure.coloured_noise(random, len(light[late]), 4)
        light[late] = light[late] + shaking if trouble is Trouble.MOTION else 1000 + shaking / 100
    stopped_s = len(rising[:stop]) / RATE_HZ
    return _Measurement(light, balloon, arterial[: len(light)], stopped_s, stop is None)


def _when_pump_stops(light: Signal) -> int | None:
    """Once the pulse has been clear and has passed its largest; None if that never happens."""
    sections = scipy.signal.butter(2, (0.7, 4), "bandpass", fs=RATE_HZ, output="sos")
    pulse, look = scipy.signal.sosfilt(sections, light - light[0]), round(_LOOK_S * RATE_HZ)
    largest, clear_count = 0.0, 0
    for stop in range(look, len(pulse), RATE_HZ // 2):
        size = float(np.ptp(pulse[stop - look : stop]))
        # The balloon's touching the wall is a large swing too, but a single one.
        clear_count = clear_count + 1 if size > _CLEAR_PULSE else 0
        largest = max(largest, size) if clear_count >= 8 else largest
        if size < _PAST_THE_PEAK * largest:
            return stop
    return None


def _artery(values: Signal) -> Channel:
    segments = (Segment(0.0, 0, len(values)),)
    return Channel("Arterial pressure", Role.OTHER, "mmHg", RATE_HZ, values, segments)


def _frames(taken: dict[int, _Measurement]) -> Iterator[Frame]:
    for onset_s, each in taken.items():
        at = np.arange(len(each.light) * _SENT_RATE_HZ // RATE_HZ) * RATE_HZ / _SENT_RATE_HZ
        signals = zip((each.light, each.balloon_mmhg), _GROUP.channels, strict=True)
        counts = [np.rint(np.interp(at, np.arange(len(x)), x) / lead.step) for x, lead in signals]
        yield from sample_frames(0, _GROUP, onset_s * _SENT_RATE_HZ, np.column_stack(counts))
