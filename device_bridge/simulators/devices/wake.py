"""WAKE: two mixed biopotentials from behind the ears, skin conductance and contact impedance."""

from functools import partial

import numpy as np

from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.samples import sample_frames
from device_bridge.formats.wire.writer import Transmission
from device_bridge.simulators import waves
from device_bridge.simulators.devices import amplifier
from device_bridge.simulators.devices.simulation import Scenario, Simulation, battery_status
from device_bridge.simulators.sensors import CARRIER_HZ, simulate_skin
from device_bridge.simulators.waves import Signal
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Span

_SIDES = ("left", "right")
_SKIN_RATE_HZ, _SKIN_STEP_US = 10, 0.001
_KOHM_STEP = 0.02
_LOOSE_KOHM = 120
_CLENCH_EVERY_S, _CLENCH_UV = 150, 900


def simulate_wake(scenario: Scenario) -> Simulation:
    random, rate_hz = np.random.default_rng(scenario.seed), scenario.rate_hz
    asleep = _episodes(scenario, random) if scenario.asleep is None else list(scenario.asleep)
    clenches = _clenches(scenario.duration_s, asleep, random)
    clean = _body(scenario, asleep, clenches, random)
    kohms = [x + np.linspace(0, 0.4, scenario.duration_s) for x in random.uniform(3, 6, 2)]
    kohms[0][waves.mask_of(scenario.electrode_off, scenario.duration_s, 1)] = _LOOSE_KOHM
    inputs = [_at_amplifier(*each, scenario, random) for each in zip(clean, kohms, strict=True)]
    gains = [
        amplifier.controlled_gains(each * scenario.has_gain_control, rate_hz) for each in inputs
    ]
    responses = [(each.onset_s + 1.5, 0.4) for each in clenches]
    skin = simulate_skin(scenario.duration_s, responses, seed=scenario.seed, rate_hz=_SKIN_RATE_HZ)
    groups = [
        _group(rate_hz, Encoding.I24, "BTE", Role.MIXED, "uV", amplifier.STEP_UV),
        _group(_SKIN_RATE_HZ, Encoding.I16, "EDA", Role.EDA, "uS", _SKIN_STEP_US),
    ]
    counts = [
        np.column_stack(
            [amplifier.digitised(*x, rate_hz) for x in zip(inputs, gains, strict=True)]
        ),
        np.rint(np.outer(skin, [1, 0.9]) / _SKIN_STEP_US),
    ]
    if scenario.has_carrier:
        groups.append(_group(1, Encoding.I16, "Impedance", Role.IMPEDANCE, "kOhm", _KOHM_STEP))
        measured = [amplifier.measured_kohms(each, rate_hz) for each in inputs]
        counts.append(np.rint(np.column_stack(measured) / _KOHM_STEP))
    description = Description(
        "WAKE simulator",
        tuple(groups),
        resends=True,
        is_simulated=True,
        carrier_hz=CARRIER_HZ * scenario.has_carrier,
    )
    parts = [
        partial(sample_frames, at, group, 0, counts[at], None if at else np.column_stack(gains))
        for at, group in enumerate(groups)
    ]
    channels = (
        Channel.from_array(values, rate_hz=rate_hz, label=x.label, role=x.role, unit=x.unit)
        for x, values in zip(groups[0].channels, clean, strict=True)
    )
    return Simulation(
        Transmission(description, parts, partial(battery_status, hours=16)),
        Recording(tuple(channels), annotations=_events(asleep, clenches, scenario)),
        {
            "impedance_kohm": [round(float(np.median(each)), 2) for each in kohms],
            "gain_changes": [int(np.count_nonzero(np.diff(each))) for each in gains],
            "suppression_db": amplifier.SUPPRESSION_DB if scenario.has_3ca else {},
        },
    )


def _group(
    rate_hz: int, encoding: Encoding, name: str, role: Role, unit: str, step: float
) -> Group:
    return Group(rate_hz, encoding, tuple(Lead(f"{name} {x}", role, unit, step) for x in _SIDES))


def _episodes(scenario: Scenario, random: np.random.Generator) -> list[Span]:
    """Microsleeps from the second minute, and sleep in the last fifth of a long recording."""
    awake_s = scenario.duration_s * (0.8 if scenario.duration_s >= 600 else 1)
    slots_s = np.arange(70, awake_s - 30, 75)
    brief = [Span(int(x + random.integers(20)), int(random.integers(8, 14))) for x in slots_s]
    return brief + [Span(awake_s, scenario.duration_s - awake_s)] * (awake_s < scenario.duration_s)


def _clenches(duration_s: int, asleep: list[Span], random: np.random.Generator) -> list[Span]:
    onsets_s = np.arange(10, duration_s - 5, _CLENCH_EVERY_S)
    wanted = (Span(float(x + random.integers(3)), 1.5) for x in onsets_s)
    return [each for each in wanted if not any(each.overlap_s(x) for x in asleep)]


def _body(
    scenario: Scenario, asleep: list[Span], clenches: list[Span], random: np.random.Generator
) -> list[Signal]:
    """The first channel carries the eyes' vertical movements, and the second the horizontal."""
    length, rate_hz = scenario.duration_s * waves.RATE_HZ, scenario.rate_hz
    sleep = waves.faded(waves.mask_of(asleep, length, waves.RATE_HZ), 0.8)
    eyes = (
        0.25 * waves.blinks(random, length) * (1 - sleep),
        8 * waves.rhythm(random, length, 0.3, 0.1) * sleep,
    )
    clenching = waves.mask_of(clenches, scenario.duration_s * rate_hz, rate_hz)
    muscle_uv = _CLENCH_UV * waves.faded(clenching, 0.4, rate_hz)
    return [
        amplifier.at_rate(0.6 * waves.eeg(random, sleep, 10, alpha_uv=12) + each, rate_hz)
        + muscle_uv * np.diff(random.normal(size=len(muscle_uv) + 1)) / np.sqrt(2)
        for each in eyes
    ]


def _at_amplifier(
    clean_uv: Signal, kohms: Signal, scenario: Scenario, random: np.random.Generator
) -> Signal:
    """A loose electrode has lost the body's signal, and picks up far more of the room's."""
    is_loose = np.repeat(kohms >= _LOOSE_KOHM, scenario.rate_hz)
    noise_uv = amplifier.interference(scenario, scenario.rate_hz, random)
    carrier_uv = amplifier.carrier(kohms, scenario.rate_hz) * scenario.has_carrier
    return np.where(is_loose, 30 * noise_uv, clean_uv + noise_uv) + carrier_uv


def _events(asleep: list[Span], clenches: list[Span], scenario: Scenario) -> tuple[Annotation, ...]:
    labelled = [
        *((x, "microsleep" if x.duration_s <= 15 else "sleep") for x in asleep),
        *((x, "clench") for x in clenches),
        *((x, "electrode_off") for x in scenario.electrode_off),
    ]
    events = (Annotation(x.onset_s, x.duration_s, label) for x, label in labelled)
    return tuple(sorted(events, key=lambda each: each.onset_s))
