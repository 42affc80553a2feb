"""A forehead EOG, an intra-oral EEG and a new ear sensor on the bench, in microvolts."""

from collections.abc import Sequence
from datetime import datetime
from itertools import cycle
from pathlib import Path

import edfio
import numpy as np
import scipy

from device_bridge.simulators import waves
from device_bridge.simulators.files import write_signals
from device_bridge.simulators.waves import RATE_HZ, Signal
from signal_engine.core.recording import Annotation, Channel, Recording, Role
from signal_engine.eda.decomposition import FALL_S, RISE_S
from signal_engine.eyes.simulated import Kind, Move, potential
from signal_engine.motion.simulated import KINDS, Spoilt, spoil

CARRIER_HZ, CURRENT_NA = 30, 6

REACTION_S = 0.3


def simulate_eog(cues: Sequence[Annotation], duration_s: int, *, seed: int) -> Signal:
    """Each cue is followed at once. Right is positive, and the amplifier is coupled at 0.3 Hz."""
    random, moves = np.random.default_rng(seed), []
    for cue in cues:
        at_s, size = cue.onset_s + REACTION_S, random.uniform(0.85, 1.15)
        size *= -1 if cue.label.endswith("left") else 1
        if cue.label == "blink":
            moves.append(Move(Kind.BLINK, at_s, 130 * size, 0.1, 0, 0.2, 0.01))
        elif cue.label.startswith("wink"):
            moves.append(Move(Kind.SQUEEZE, at_s, 380 * size, 0.14, 0.3, 0.22, 0.1))
        else:
            moves += [
                Move(Kind.SACCADE, at_s + x, y * 240 * size, 0.07) for x, y in ((0, 1), (1, -1))
            ]
    length = duration_s * RATE_HZ
    values = potential(moves, length, random) + 0.4 * _awake(random, length, alpha_uv=5)
    return np.asarray(
        scipy.signal.sosfilt(
            scipy.signal.butter(1, 0.3, "highpass", fs=RATE_HZ, output="sos"), values
        )
    )


def simulate_oral(
    duration_s: int, onsets_s: Sequence[float], *, seed: int
) -> tuple[Spoilt, Signal]:
    """With the clean EEG."""
    random = np.random.default_rng(seed)
    clean = _awake(random, duration_s * RATE_HZ, alpha_uv=12)
    return spoil(clean, RATE_HZ, list(zip(onsets_s, cycle(KINDS))), random), clean


def simulate_skin(
    duration_s: int, sizes_us: Sequence[tuple[float, float]], *, seed: int, rate_hz: int = RATE_HZ
) -> Signal:
    """In microsiemens, with a response of each size at each time."""
    times_s = np.arange(duration_s * rate_hz) / rate_hz
    values = (
        6
        - 0.004 * np.minimum(times_s, 600)
        + np.random.default_rng(seed).normal(0, 0.003, len(times_s))
    )
    for onset_s, size_us in sizes_us:
        since_s = np.maximum(times_s - onset_s, 0)
        shape = np.exp(-since_s / (1.3 * FALL_S)) - np.exp(-since_s / RISE_S)
        values += size_us * shape / shape.max()
    return values


def simulate_bench(
    duration_s: int, *, lead_s: int, kohm: float, seed: int
) -> tuple[Recording, Recording]:
    """The sensor, and a scalp reference that started `lead_s` earlier. The eyes close halfway.

    “Ear plain” is the same electrode without shielding: it has sway and mains.
    """
    random, length, lead = np.random.default_rng(seed), duration_s * RATE_HZ, lead_s * RATE_HZ
    is_closed = np.arange(lead + length) >= lead + length // 2
    scalp = _awake(random, lead + length, alpha_uv=2) + 18 * is_closed * waves.rhythm(
        random, lead + length, 10, 0.6
    )
    times_s = np.arange(length) / RATE_HZ
    mains, sway = np.sin(2 * np.pi * 50 * times_s), waves.rhythm(random, length, 1.8, 0.5)
    ear = 0.4 * scalp[lead:] + 4 * waves.background(random, length, slope=1)
    carrier = (
        np.sqrt(2)
        * CURRENT_NA
        * kohm
        * (1 + 0.1 * times_s / duration_s)
        * np.sin(2 * np.pi * CARRIER_HZ * times_s)
    )
    by_label = {
        "Ear": ear + 3 * mains + 3 * sway,
        "Ear plain": ear + 25 * mains + 35 * sway,
        "Ear carrier": ear + carrier,
    }
    return Recording(tuple(channel_of(x, label) for label, x in by_label.items())), Recording(
        (channel_of(scalp, "O2"),)
    )


def channel_of(values: Signal, label: str, role: Role = Role.EEG, unit: str = "uV") -> Channel:
    return Channel.from_array(values, rate_hz=RATE_HZ, label=label, role=role, unit=unit)


def write_channels(path: Path, channels: Sequence[Channel], start: datetime) -> None:
    signals = [
        edfio.EdfSignal(x.samples[:], x.rate_hz, label=x.label, physical_dimension=x.unit)
        for x in channels
    ]
    write_signals(path, signals, start)


def _awake(random: np.random.Generator, length: int, alpha_uv: float) -> Signal:
    return waves.eeg(random, np.zeros(length), 10, alpha_uv)
