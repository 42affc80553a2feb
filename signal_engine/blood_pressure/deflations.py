"""The stretches of a pressure channel in which a cuff or balloon is let down."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
import scipy

from signal_engine.blood_pressure.pulses import Signal
from signal_engine.core.recording import Channel, Span
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.resampling import blocks, read_evenly

_RATE_HZ = 10
_LEAST_RISE_MMHG = 25
_LEAST_FALL_MMHG = 20
_LONGEST_S = 300
_LONGEST_BRIDGED_S = 5
_JOLT_S = 2
_SETTLING_S = 0.6
_RELEASE_MMHG_PER_S = 9
_LOWEST_MMHG = 15


@dataclass(frozen=True)
class Deflation(Span):
    """From the top to the release, or to where too little is left.

    `fall_mmhg` is over that time.
    """

    fall_mmhg: float
    is_released: bool

    @property
    def is_held(self) -> bool:
        return self.fall_mmhg < _LEAST_FALL_MMHG and self.duration_s > 10


def find_deflations(
    channel: Channel, mmhg_per_unit: float, progress: Progress = ignore_progress
) -> list[Deflation]:
    """One for each inflation.

    A top-up that comes before the pressure has fallen far starts none.
    """
    pressure = mmhg_per_unit * _slow_pressure(channel, progress)
    if not np.isfinite(pressure).any():
        return []
    found = []
    labels, _ = scipy.ndimage.label(np.isfinite(pressure))
    for (part,) in scipy.ndimage.find_objects(labels):
        own = scipy.ndimage.median_filter(pressure[part], _RATE_HZ + 1, mode="nearest")
        own = _without_jolts(own)
        for top, bottom in _falls(own):
            found.append(_trimmed(own[top : bottom + 1][: _LONGEST_S * _RATE_HZ], part.start + top))
    return found


def _slow_pressure(channel: Channel, progress: Progress) -> Signal:
    """NaN in the gaps that are too long to bridge."""
    count = ceil(channel.span_of(channel.segments[-1]).end_s) if channel.segments else 0
    values, is_known = np.zeros(count * _RATE_HZ), np.zeros(count * _RATE_HZ, bool)
    for block in blocks(count, margin_s=_LONGEST_BRIDGED_S):
        progress(block.seconds.start / count)
        own = slice(block.seconds.start * _RATE_HZ, block.seconds.stop * _RATE_HZ)
        read = read_evenly(channel, block.window, _RATE_HZ)
        values[own], is_known[own] = (each[block.inside(_RATE_HZ)] for each in read)
    is_kept = scipy.ndimage.binary_closing(is_known, np.ones(_LONGEST_BRIDGED_S * _RATE_HZ))
    return np.where(is_kept | is_known, values, np.nan)


def _without_jolts(pressure: Signal) -> Signal:
    """A knock on the tube is no new inflation."""
    usual = scipy.ndimage.median_filter(pressure, _JOLT_S * 2 * _RATE_HZ + 1, mode="nearest")
    is_jolt = np.abs(pressure - usual) > _LEAST_RISE_MMHG
    return np.where(scipy.ndimage.binary_dilation(is_jolt, iterations=3), usual, pressure)


def _falls(pressure: Signal) -> Iterator[tuple[int, int]]:
    """Each top that stands well above what follows it, or was risen to, and the low after it."""
    lowest = pressure.min()
    tops, _ = scipy.signal.find_peaks(
        np.r_[lowest, pressure, lowest - 1], prominence=_LEAST_RISE_MMHG
    )
    tops = (tops - 1).tolist()
    # Equal tops are each as prominent as the other, however little lies between them.
    distinct = [
        top
        for top, before in zip(tops, [None, *tops], strict=False)
        if before is None or pressure[top] - pressure[before:top].min() >= _LEAST_RISE_MMHG
    ]
    for top, stop in zip(distinct, [*distinct[1:], len(pressure)], strict=False):
        own = pressure[top:stop]
        if np.ptp(own) <= _LEAST_FALL_MMHG:
            yield top, stop - 1
            continue
        bottom = int(np.argmax(own <= own.min() + np.ptp(own) / 100))
        held_until = int(np.flatnonzero(own[: bottom + 1] >= own[0] - 3)[-1])
        yield top + max(0, held_until - 2 * _RATE_HZ), top + bottom


def _trimmed(pressure: Signal, first: int) -> Deflation:
    """The release is where the fall suddenly becomes far faster than it was, and stays so."""
    stop = int(np.argmax(np.r_[pressure, 0] < _LOWEST_MMHG))
    is_released = False
    for at in range(3 * _RATE_HZ, stop):
        before = (pressure[at - 3 * _RATE_HZ] - pressure[at]) / 3
        after = pressure[at] - pressure[min(at + _RATE_HZ, len(pressure) - 1)]
        later = pressure[min(at + 3 * _RATE_HZ, len(pressure) - 1)]
        if after > max(_RELEASE_MMHG_PER_S, 3 * before) and later < 0.55 * pressure[at]:
            stop, is_released = at, True
            break
    start = min(round(_SETTLING_S * _RATE_HZ), max(stop - 1, 0)) if first else 0
    fall_mmhg = float(pressure[start] - pressure[max(stop - 1, start)])
    return Deflation(
        (first + start) / _RATE_HZ, max(stop - start, 1) / _RATE_HZ, fall_mmhg, is_released
    )
