"""An artery under an arm cuff or an ear balloon, from physiology.

A Windkessel makes the arterial wave, and the lumen follows Drzewiecki's law (1994) along a stretch
on which the pressure tapers. The estimator's envelope model uses none of these equations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path

import edfio
import numpy as np
import scipy

from device_bridge.simulators.files import write_signals
from device_bridge.simulators.waves import Signal
from signal_engine.core.recording import Channel, Recording, Role, Segment

RATE_HZ = 80

_REST_S, _INFLATION_S, _RELEASE_S = 3, 6, 5
_TAPER = (1, 1, 1, 1, 1, 1, 1, 0.97, 0.9, 0.7)  # of the pressure, from the middle to the edge


class Trouble(StrEnum):
    NONE = ""
    NO_PULSE = "no pulse"
    MOTION = "motion"
    SLIP = "slip"
    FIBRILLATION = "fibrillation"


@dataclass(frozen=True)
class Person:
    """`stiffness` is 1 for a young adult. A balloon reads `balloon_offset_mmhg` over the tissue."""

    systolic_mmhg: float = 120
    diastolic_mmhg: float = 78
    pulse_bpm: float = 70
    stiffness: float = 1
    balloon_offset_mmhg: float = 0


@dataclass(frozen=True)
class Cycle:
    """One inflation and deflation, between two pressures on the tissue."""

    top_mmhg: float = 165
    bottom_mmhg: float = 35
    fall_mmhg_per_s: float = 3
    trouble: Trouble = Trouble.NONE
    noise: float = 1


def simulate_cycle(person: Person, cycle: Cycle, *, in_ear: bool, seed: int) -> Recording:
    """An ear has a PPG and the balloon's pressure; an arm only the cuff's."""
    random = np.random.default_rng(seed)
    applied = _applied(cycle, random)
    times_s = np.arange(len(applied)) / RATE_HZ
    at_mean = applied > (person.systolic_mmhg + person.diastolic_mmhg) / 2
    middle_s = times_s[at_mean].max(initial=_REST_S + _INFLATION_S)
    is_seated = (times_s < middle_s) | (cycle.trouble is not Trouble.SLIP)
    applied *= np.where(is_seated, 1, np.exp(-np.abs(times_s - middle_s) / 0.4))
    arterial = arterial_wave(person, len(applied), cycle.trouble is Trouble.FIBRILLATION, random)
    if cycle.trouble is Trouble.NO_PULSE:
        arterial[:] = arterial.mean()
    volume = artery_volume(arterial, applied, person)
    volume *= is_seated
    noise = (
        0.006
        * cycle.noise
        * (coloured_noise(random, len(volume), 0.4) + random.normal(size=len(volume)))
    )
    if cycle.trouble is Trouble.MOTION:
        noise += (
            0.9
            * coloured_noise(random, len(volume), 4)
            * np.exp(-(((times_s - middle_s - 3) / 7) ** 4))
        )
    if not in_ear:
        cuff = applied + 3 * (0.8 + applied / 500) * (volume + noise) * np.minimum(applied / 20, 1)
        return Recording((_channel(cuff, "Cuff", Role.PRESSURE, "mmHg"),))
    balloon = applied + person.balloon_offset_mmhg * np.minimum(applied / 20, 1)
    for first in random.integers(len(balloon), size=3):  # a fold of the balloon lets go
        balloon[first : first + RATE_HZ // 10] -= random.uniform(2, 6)
    light = 1000 * np.exp(-0.03 * (volume + noise))
    return Recording(
        (
            _channel(light, "PPG ear", Role.PPG, "a.u."),
            _channel(
                balloon + random.normal(0, 0.1, len(balloon)), "Balloon", Role.PRESSURE, "mmHg"
            ),
        )
    )


def simulate_ppg(person: Person, duration_s: int, *, noise: float, seed: int) -> Signal:
    """Of a sensor that only rests on the skin."""
    random, length = np.random.default_rng(seed), duration_s * RATE_HZ
    volume = _lumen(arterial_wave(person, length, False, random) - 30, person)
    return np.asarray(
        1000 * np.exp(-0.03 * (volume + 0.006 * noise * coloured_noise(random, length, 8)))
    )


def one_after_another(cycles: Sequence[Recording], onsets_s: Sequence[float]) -> Recording:
    """As a device that sleeps between measurements records them."""
    channels = []
    for parts in zip(*(each.channels for each in cycles), strict=True):
        counts = [len(each.samples) for each in parts]
        firsts = np.cumsum([0, *counts[:-1]]).tolist()
        samples = np.concatenate([each.samples[:] for each in parts])
        segments = tuple(map(Segment, onsets_s, firsts, counts))
        channels.append(
            Channel(parts[0].label, parts[0].role, parts[0].unit, RATE_HZ, samples, segments)
        )
    return Recording(tuple(channels))


def write_recording(path: Path, recording: Recording, start: datetime) -> None:
    """As EDF+. Between its segments a channel rests at its first value."""
    signals = []
    for channel in recording.channels:
        values = np.full(int(np.ceil(recording.duration_s)) * RATE_HZ, channel.samples[:1][0])
        for segment in channel.segments:
            first = round(segment.onset_s * RATE_HZ)
            values[first : first + segment.sample_count] = channel.read(segment)
        signals.append(
            edfio.EdfSignal(values, RATE_HZ, label=channel.label, physical_dimension=channel.unit)
        )
    write_signals(path, signals, start)


def _applied(cycle: Cycle, random: np.random.Generator) -> Signal:
    """Air leaks faster at higher pressure, by as much as the valve allows."""
    bend = random.uniform(0.05, 1)
    falling = np.linspace(
        0, 1, round((cycle.top_mmhg - cycle.bottom_mmhg) / cycle.fall_mmhg_per_s) * RATE_HZ
    )
    fallen = np.expm1(-bend * falling) / np.expm1(-bend)
    return np.concatenate(
        [
            np.zeros(_REST_S * RATE_HZ),
            np.linspace(0, cycle.top_mmhg, _INFLATION_S * RATE_HZ),
            cycle.top_mmhg + fallen * (cycle.bottom_mmhg - cycle.top_mmhg),
            cycle.bottom_mmhg * np.exp(-np.arange(_RELEASE_S * RATE_HZ) / (0.6 * RATE_HZ)),
        ]
    )


def arterial_wave(
    person: Person, length: int, is_fibrillating: bool, random: np.random.Generator
) -> Signal:
    """Scaled so that the beats' mean highest and lowest pressures are the person's."""
    lead = 10 * RATE_HZ
    times_s, period_s = np.arange(lead + length) / RATE_HZ, 60 / person.pulse_bpm
    breath = np.sin(2 * np.pi * (random.uniform(0.18, 0.33) * times_s + random.random()))
    flow, onsets_s, last_s = np.zeros(len(times_s)), [0.0], period_s
    while (first := int(onsets_s[-1] * RATE_HZ)) < len(times_s):
        phase = (times_s[first : first + RATE_HZ] - onsets_s[-1]) / (0.31 * np.sqrt(period_s))
        ejection = np.sin(np.pi * np.clip(phase, 0, 1) ** 0.75)
        flow[first : first + RATE_HZ] += (
            ejection * np.sqrt(last_s / period_s) * (1 + 0.04 * breath[first])
        )
        spread = random.normal(0, 0.24 if is_fibrillating else 0.02)
        last_s = max(0.32, period_s * np.exp(spread + 0.04 * breath[first]))
        onsets_s.append(onsets_s[-1] + last_s)
    leak = np.exp(-1 / (1.3 / person.stiffness * RATE_HZ))
    forward = scipy.signal.lfilter([1 - leak], [1, -leak], flow) + 0.11 * flow
    wave = forward + 0.3 * np.roll(forward, round(0.27 / np.sqrt(person.stiffness) * RATE_HZ))
    firsts = (np.array(onsets_s[:-1]) * RATE_HZ).astype(int)
    high, low = (
        each.reduceat(wave, firsts)[firsts > lead][:-1].mean() for each in (np.maximum, np.minimum)
    )
    scale = (person.systolic_mmhg - person.diastolic_mmhg) / (high - low)
    slow = 1.5 * breath + 1.5 * np.sin(2 * np.pi * (0.1 * times_s + random.random()))
    return np.asarray(person.diastolic_mmhg + scale * (wave - low) + slow)[lead:]


def artery_volume(arterial_mmhg: Signal, applied_mmhg: Signal, person: Person) -> Signal:
    along = [_lumen(arterial_mmhg - each * applied_mmhg, person) for each in _TAPER]
    return np.asarray(np.mean(along, axis=0))


def _lumen(transmural_mmhg: Signal, person: Person) -> Signal:
    """About 1 when the artery is open and slack."""
    stretch = np.log(np.maximum(0.08 / person.stiffness * transmural_mmhg + 3.3, 1)) / np.log(3.3)
    return np.asarray(
        stretch * scipy.special.expit(0.12 / np.sqrt(person.stiffness) * transmural_mmhg)
    )


def coloured_noise(random: np.random.Generator, length: int, top_hz: float) -> Signal:
    sections = scipy.signal.butter(2, top_hz, fs=RATE_HZ, output="sos")
    values = scipy.signal.sosfilt(sections, random.normal(size=length))
    return np.asarray(values / values.std())


def _channel(values: Signal, label: str, role: Role, unit: str) -> Channel:
    return Channel.from_array(values, rate_hz=RATE_HZ, label=label, role=role, unit=unit)
