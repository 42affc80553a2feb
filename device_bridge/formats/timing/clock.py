"""What a column of timestamps says about the rate and about breaks in the recording."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count
from device_bridge.formats.spill import pieces
from device_bridge.limits import MAX_GAPS, MAX_RATE_HZ
from signal_engine.core.recording import Samples

_JUDGED_SAMPLES = 2**18

# Wireless links hold samples back for about this long without losing any.
_JITTER_S = 0.15
_CATCH_UP_S = 3.0
_UNPACKING_S = 0.0009
_LONGEST_PACKET_S = 2.0

# A sender that stamps each sample as it comes is seldom later than this.
_JITTER_PERIODS = 12


@dataclass(frozen=True)
class Pace:
    """`is_even` timestamps were computed or taken at the source, so one lost sample shows."""

    period_s: float
    is_even: bool
    tolerance_s: float


def find_pace(times_s: Samples) -> Pace | None:
    """Judged from the first timestamps. None if they do not advance at any one rate."""
    steps = np.diff(times_s[:_JUDGED_SAMPLES])
    forward = steps[steps > 0]
    if not len(forward):
        return None
    pace = _burst_pace(steps) or _even_pace(steps) or _arrival_pace(steps, forward)
    return pace if pace and pace.period_s >= 1 / MAX_RATE_HZ else None


def _burst_pace(steps: NDArray[np.float64]) -> Pace | None:
    """Samples that arrive in packets and are stamped as fast as they are unpacked."""
    usual_s = float(np.median(steps))
    ends = np.flatnonzero(steps > max(10 * usual_s, 2 * _UNPACKING_S))
    if not usual_s < _UNPACKING_S or len(ends) < 3:
        return None
    packet_s = float(np.median(steps[ends]))
    unpacking_s = np.median(np.diff(ends)) * np.delete(steps, ends).mean()
    if not 3 * unpacking_s < packet_s < _LONGEST_PACKET_S:
        return None
    tolerance_s = max(_JITTER_S, 1.5 * packet_s)
    whole_packets = steps[ends[0] : ends[-1]]
    usable = whole_packets[np.abs(whole_packets) <= tolerance_s + packet_s]
    return Pace(float(usable.mean()), False, tolerance_s) if len(usable) else None


def _even_pace(steps: NDArray[np.float64]) -> Pace | None:
    usual_s = float(np.quantile(steps, 0.5, method="lower"))
    regular = np.abs(steps - usual_s) < 0.35 * usual_s
    early = (steps < 0.4 * usual_s) & (steps > -_JITTER_S)
    if regular.mean() < 0.75 or early.mean() > 0.001:
        return None
    # Times rounded to about the period step by two units at regular intervals, losing nothing.
    doubled = np.diff(np.flatnonzero((steps > 1.6 * usual_s) & (steps < 2.4 * usual_s)))
    if len(doubled) >= 5 and np.ptp(np.quantile(doubled, [0.2, 0.8])) <= 1 and _is_a_digit(usual_s):
        return None
    near = steps[np.abs(steps - usual_s) < 0.5 * usual_s]
    period_s = float(near.mean())
    # Computed times step by one amount, or by two if they were rounded; measured ones scatter.
    extremes = np.quantile(near, [0.01, 0.99], method="nearest")
    if np.mean(np.abs(near[:, None] - extremes).min(axis=1) < 0.05 * usual_s) > 0.95:
        return Pace(period_s, True, 0.55 * period_s)
    return Pace(period_s, False, max(2 * period_s, min(_JITTER_S, _JITTER_PERIODS * period_s)))


def _is_a_digit(step_s: float) -> bool:
    return bool(abs(np.log10(step_s) - np.round(np.log10(step_s))) < 0.01)


def _arrival_pace(steps: NDArray[np.float64], forward: NDArray[np.float64]) -> Pace | None:
    packet_s = float(np.median(forward))
    tolerance_s = max(_JITTER_S, 2 * packet_s)
    period_s = float(steps[np.abs(steps) <= tolerance_s + packet_s].mean())
    if period_s > 0.5 and np.quantile(forward, 0.9) > 3 * np.quantile(forward, 0.1):
        return None  # a log of occasional readings
    return Pace(period_s, False, tolerance_s)


@dataclass(frozen=True)
class Clock:
    times_s: Samples
    pace: Pace

    def jumps(self) -> Iterator[int]:
        """The samples whose timestamp is far from one period after the last."""
        for start, times_s in pieces(self.times_s, overlap=1):
            excess_s = np.diff(times_s) - self.pace.period_s
            jumped = np.abs(excess_s) > self.pace.tolerance_s
            # A single wrong timestamp jumps away and straight back.
            undone = np.abs(excess_s[:-1] + excess_s[1:]) <= self.pace.tolerance_s
            undone &= jumped[:-1] & jumped[1:]
            jumped[:-1] &= ~undone
            jumped[1:] &= ~undone
            yield from (start + 1 + np.flatnonzero(jumped)).tolist()

    def lost_s(self, sample: int, unbroken_since: int) -> float:
        """The time that passed unrecorded before `sample`; negative if the clock went back.

        After a mere delay the samples catch up, so the promptest on each side are compared.
        """
        pace = self.pace
        reach = 1 if pace.is_even else int(np.clip(_CATCH_UP_S / pace.period_s, 8, 20_000))
        first = max(unbroken_since, sample - reach)
        times_s = self.times_s[first : sample + reach]
        late_s = times_s - times_s[0] - pace.period_s * np.arange(len(times_s))
        before, after = late_s[: sample - first], late_s[sample - first :]
        lost_s, step_s = float(after.min() - before.min()), float(after[0] - before[-1])
        return lost_s if lost_s * step_s > 0 else 0.0

    def breaks(self) -> dict[int, float]:
        """The time lost before each sample that follows a break."""
        found: dict[int, float] = {}
        last = 0
        for sample in self.jumps():
            lost_s = self.lost_s(sample, last)
            if lost_s > self.pace.tolerance_s or lost_s < -max(self.pace.tolerance_s, _JITTER_S):
                found[sample], last = lost_s, sample
                check_count(len(found), MAX_GAPS, "gaps")
        return found


@dataclass(frozen=True)
class Stretch:
    """The straight line through the timestamps of an unbroken run of samples."""

    first_sample: int
    sample_count: int
    first_s: float
    period_s: float


def clock_of(times_s: Samples) -> Clock | None:
    """None if the timestamps do not advance at any one rate."""
    pace = find_pace(times_s)
    if pace is None or pace.is_even:
        return Clock(times_s, pace) if pace else None
    # Stalls and part-filled packets bias the mean step, but not a line through all timestamps.
    rough = Clock(times_s, pace)
    rate_hz = mean_rate_hz(fit_stretches(rough, list(rough.breaks())))
    return Clock(times_s, replace(pace, period_s=1 / rate_hz))


def fit_stretches(clock: Clock, breaks: list[int]) -> list[Stretch]:
    bounds = [0, *breaks, len(clock.times_s)]
    return [_fit(clock, first, stop) for first, stop in pairwise(bounds)]


def _fit(clock: Clock, first: int, stop: int) -> Stretch:
    count, period_s = stop - first, clock.pace.period_s
    origin_s = float(clock.times_s[first : first + 1][0])
    total = moment = 0.0
    for start in range(first, stop, _JUDGED_SAMPLES):
        times_s = clock.times_s[start : min(stop, start + _JUDGED_SAMPLES)]
        indices = np.arange(len(times_s)) + (start - first)
        late_s = times_s - origin_s - indices * period_s
        late_s = _without_spikes(late_s, clock.pace.tolerance_s)
        total += float(late_s.sum())
        moment += float(np.sum(late_s * (indices - (count - 1) / 2)))
    slope = moment / (count * (count**2 - 1) / 12) if count > 1 else 0.0
    if not abs(slope) < period_s / 2:  # too few timestamps to tell
        slope = 0.0
    first_s = origin_s + total / count - slope * (count - 1) / 2
    return Stretch(first, count, first_s, period_s + slope)


def _without_spikes(late_s: NDArray[np.float64], tolerance_s: float) -> NDArray[np.float64]:
    before, here, after = late_s[:-2], late_s[1:-1], late_s[2:]
    is_spike = np.minimum(np.abs(here - before), np.abs(here - after)) > tolerance_s
    here[is_spike] = before[is_spike]
    return late_s


def mean_rate_hz(stretches: list[Stretch]) -> float:
    steps = [max(1e-9, each.sample_count - 1) for each in stretches]
    return float(1 / np.average([each.period_s for each in stretches], weights=steps))
