"""Eye movements from physiology, through amplifiers of every usual kind."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import scipy

from signal_engine.eyes.edges import RATE_HZ, Signal

_CLOSINGS_S = ((0.035, 0.08), (0.06, 0.21), (0.1, 0.5))  # of brisk, usual and drowsy blinks


class Kind(IntEnum):
    """What an edge begins. A squeeze is a lid that is held shut, as in a wink."""

    NOTHING = 0
    SACCADE = 1
    BLINK = 2
    SQUEEZE = 3


@dataclass(frozen=True)
class Move:
    """Its first edge lasts `rise_s`. `height` has the sign of that edge."""

    kind: Kind
    onset_s: float
    height: float
    rise_s: float
    hold_s: float = 0
    fall_s: float = 0
    muscle: float = 0

    @property
    def end_s(self) -> float:
        return self.onset_s + self.rise_s + self.hold_s + self.fall_s


def potential(moves: list[Move], length: int, random: np.random.Generator) -> Signal:
    """At the electrodes, without background."""
    times_s, values, tension = np.arange(length) / RATE_HZ, np.zeros(length), np.zeros(length)
    for move in moves:
        since_s = times_s - move.onset_s
        if move.kind is Kind.SACCADE:  # the longer it is, the more of it is spent slowing down
            skew = random.uniform(0.8, 1.05) - min(0.35, 2 * move.rise_s * random.random())
            values += move.height * _ramp(since_s / move.rise_s, skew)
            continue
        lid = _ramp(
            since_s / move.rise_s, random.uniform(0.9 if move.kind is Kind.BLINK else 0.5, 1.4)
        )
        opening = (since_s - move.rise_s - move.hold_s) / move.fall_s
        # A lid opens fast and settles slowly, and the gaze often moves under it.
        back = random.choice([1, random.normal(1, 0.08), random.uniform(0.65, 1.25)])
        lid -= back * _ramp(opening, random.uniform(0.55, 1))
        values += move.height * scipy.ndimage.gaussian_filter1d(
            lid, min(random.uniform(1, 6), 50 * move.rise_s)
        )
        is_tense = (since_s > -0.03) & (opening < -0.1)
        tension += move.muscle * abs(move.height) * is_tense
    return np.asarray(
        values
        + scipy.ndimage.gaussian_filter1d(tension, 4)
        * _noise(random, length, random.uniform(9, 25), 95)
    )


def any_recording(random: np.random.Generator) -> tuple[Signal, list[Move]]:
    """A few seconds or half a minute of some person, placement and amplifier."""
    duration_s = random.choice([random.uniform(2, 6), random.uniform(10, 36)])
    length, moves = round(duration_s * RATE_HZ), _any_moves(random, duration_s)
    values = potential(moves, length, random)
    floor = _spread(random, 0.002, 0.15)
    values += floor * _background(random, length)
    for _ in range(random.poisson(duration_s / 12)):  # a frown, a clench, a tug on the lead
        around = np.exp(
            -(((np.arange(length) - random.integers(length)) / _spread(random, 15, 200)) ** 2)
        )
        band_hz = (18, 95) if random.random() < 0.6 else (0.1, _spread(random, 0.4, 1.2))
        values += _spread(random, 0.03, 0.5) * around * _noise(random, length, *band_hz)
    values = _amplified(values, random) + floor * _spread(random, 0.02, 0.6) * random.normal(
        size=length
    )
    if random.random() < 0.12:
        limit = np.abs(values).max() * random.uniform(0.7, 1)
        values = np.clip(values, -limit, limit)
    if random.random() < 0.25:  # sampled too slowly to hold much muscle
        values = scipy.signal.sosfiltfilt(_filter(6, random.uniform(20, 48), "lowpass"), values)
    return values, moves


def _any_moves(random: np.random.Generator, duration_s: float) -> list[Move]:
    blink_height, pace_s = _spread(random, 0.2, 4), _spread(random, 0.5, 3)
    forced = random.random() < 0.4
    closing_s = _CLOSINGS_S[random.choice(3, p=[0.22, 0.64, 0.14])]
    shares = random.dirichlet([1.8, 1, 0.5]) if random.random() < 0.92 else None
    moves: list[Move] = []
    at_s, gaze = random.uniform(0.2, 1.6), 0.0
    while shares is not None and at_s < duration_s - 0.5:
        kind = random.choice([Kind.SACCADE, Kind.BLINK, Kind.SQUEEZE], p=shares)
        if kind == Kind.SACCADE:
            height = (
                -gaze
                if abs(gaze) > 0.3 and random.random() < 0.7
                else random.choice([-1, 1]) * _spread(random, 0.3, 1.5)
            )
            moves += _look(random, at_s, height)
            gaze += height
            if random.random() < 0.3:  # a glance, which comes straight back
                moves += _look(random, moves[-1].end_s + random.uniform(0.14, 0.45), -height)
                gaze -= height
        elif kind == Kind.BLINK:
            rise_s = random.uniform(*closing_s)
            muscle = _spread(random, 0.06, 1.5) if forced else _spread(random, 0.002, 0.08)
            hold_s = random.uniform(-0.03, 0.14 if forced else 0.04)
            height = blink_height * _spread(random, 0.6, 1.4)
            moves.append(
                Move(
                    Kind.BLINK,
                    at_s,
                    height,
                    rise_s,
                    hold_s,
                    min(rise_s * random.uniform(1, 2.8), random.uniform(0.2, 0.6)),
                    muscle,
                )
            )
        else:
            height, rise_s = (
                random.choice([-1, 1]) * _spread(random, 0.6, 2.5),
                _spread(random, 0.06, 0.45),
            )
            hold_s, fall_s = _spread(random, 0.15, 0.9), random.uniform(0.12, 0.45)
            moves.append(
                Move(
                    Kind.SQUEEZE, at_s, height, rise_s, hold_s, fall_s, _spread(random, 0.025, 0.5)
                )
            )
        is_twin = kind == Kind.BLINK and random.random() < 0.15
        at_s = moves[-1].end_s + (
            random.uniform(-0.04, 0.3) if is_twin else 0.2 + random.exponential(pace_s)
        )
    return moves


def _look(random: np.random.Generator, at_s: float, height: float) -> list[Move]:
    """A long saccade often falls short, and a small one follows."""
    rise_s = random.uniform(0.04, 0.1) + 0.2 * abs(height) * random.random() ** 1.5
    if random.random() < 0.2:  # or it goes in two steps that run together
        share, later_s = random.uniform(0.15, 0.6), at_s + random.uniform(0.05, 0.12)
        return [
            Move(Kind.SACCADE, at_s, share * height, 0.07),
            Move(Kind.SACCADE, later_s, (1 - share) * height, rise_s),
        ]
    if random.random() < 0.7:
        return [Move(Kind.SACCADE, at_s, height, rise_s)]
    share = random.uniform(0.05, 0.35)
    return [
        Move(Kind.SACCADE, at_s, (1 - share) * height, rise_s),
        Move(Kind.SACCADE, at_s + rise_s + random.uniform(0.03, 0.22), share * height, 0.04),
    ]


def _background(random: np.random.Generator, length: int) -> Signal:
    """EEG awake or asleep, drift, and slow rolling of the eyes."""
    alpha_hz = random.uniform(5, 12)
    parts = [
        ((0.3, 30), 1),
        ((0.5, 3), _spread(random, 0.2, 3)),
        ((0.05, 0.5), _spread(random, 0.3, 8)),
    ]
    parts += [((alpha_hz - 1, alpha_hz + 1), _spread(random, 0.05, 1.5))]
    return np.asarray(
        np.sum([size * _noise(random, length, *band_hz) for band_hz, size in parts], axis=0)
    )


def _amplified(values: Signal, random: np.random.Generator) -> Signal:
    if random.random() < 0.5:
        values = scipy.signal.sosfilt(_filter(1, _spread(random, 1.5, 20), "lowpass"), values)
    if random.random() < 0.3:  # it passes the electrodes' own drift too
        return values + _spread(random, 0.05, 1.5) * _noise(random, len(values), 0.01, 0.1)
    corner_hz = random.choice([_spread(random, 0.08, 2.2), random.uniform(0.4, 2)])
    if random.random() < 0.12:  # filtered afterwards, forwards and backwards
        return np.asarray(scipy.signal.sosfiltfilt(_filter(2, corner_hz / 2, "highpass"), values))
    values = scipy.signal.sosfilt(_filter(random.choice([1, 1, 2]), corner_hz, "highpass"), values)
    if random.random() < 0.5:
        second = _filter(1, corner_hz * random.uniform(0.15, 1), "highpass")
        values = scipy.signal.sosfilt(second, values)
    return values


def _filter(order: int, corner_hz: float, kind: str) -> Signal:
    return np.asarray(scipy.signal.butter(order, corner_hz, kind, fs=RATE_HZ, output="sos"))


def _ramp(share: Signal, skew: float) -> Signal:
    return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.clip(share, 0, 1) ** skew))


def _spread(random: np.random.Generator, lowest: float, highest: float) -> float:
    return float(np.exp(random.uniform(np.log(lowest), np.log(highest))))


def _noise(random: np.random.Generator, length: int, low_hz: float, high_hz: float) -> Signal:
    """With an SD of 1 over a long time."""
    count = 8192 * (1 + length // 8192)
    hz = np.fft.rfftfreq(count, 1 / RATE_HZ)
    gain = (hz / np.hypot(hz, low_hz)) ** 3 / np.sqrt((1 + (hz / high_hz) ** 6) * (1 + hz))
    whole = np.fft.irfft(np.fft.rfft(random.normal(size=count)) * gain)
    return np.asarray(whole[:length] / whole.std())
