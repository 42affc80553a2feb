"""What a device's sample counter says was lost."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count
from device_bridge.formats.spill import pieces
from device_bridge.formats.timing.clock import Clock
from device_bridge.limits import MAX_GAPS
from signal_engine.core.recording import Samples

_JUDGED_SAMPLES = 2**16
_MOST_BREAKS = 0.25
_AGREEMENT_S = 0.1

# A counter that reaches 0 this many samples early lost them; any earlier, it was restarted.
_LONGEST_LOSS_TO_ZERO = 4


@dataclass(frozen=True)
class Counting:
    """A counter that rises by `step`, gives each value `repeats` times and wraps at `modulus`."""

    modulus: int
    step: int = 1
    repeats: int = 1

    @property
    def cycle_samples(self) -> int:
        return self.modulus * self.repeats // self.step

    def lost(self, counts: NDArray[np.float64]) -> NDArray[np.int64]:
        """The fewest samples that can be missing between each count and the next."""
        advances = np.nan_to_num(np.diff(counts) % self.modulus) // self.step
        return np.asarray(np.maximum(advances - 1, 0) * self.repeats, np.int64)


# Cyton, Daisy, and Ganglion, whose firmwares count samples to 200 or packets of two to 100.
_SINGLE = (Counting(256), Counting(256, 2), Counting(201), Counting(200), Counting(128))
_PAIRED = (Counting(100, repeats=2), Counting(256, repeats=2))
_ENDLESS = Counting(2**32)


def find_counting(counter: Samples) -> Counting | None:
    """The way of counting that leaves the fewest breaks; None if this is no sample counter."""
    counts = counter[:_JUDGED_SAMPLES]
    counts = counts[np.isfinite(counts)]
    if len(counts) < 2:
        return None
    repeated = np.mean(np.diff(counts) == 0)
    if repeated > 0.7:
        return None
    if np.quantile(counts, 0.99) > 256:
        candidates: tuple[Counting, ...] = (Counting(2**16), _ENDLESS)[int(counts.max() >= 2**16) :]
    else:
        candidates = _PAIRED if repeated > 0.3 else _SINGLE
    # Any counter that steps by 1 would seem to step by 2 without a break.
    usual_step = max(1, np.median(np.diff(counts)))
    fitting = [each for each in candidates if each.step == usual_step] or candidates
    best = min(fitting, key=lambda each: np.count_nonzero(each.lost(counts)))
    return best if np.mean(best.lost(counts) > 0) <= _MOST_BREAKS else None


def counted_breaks(
    counter: Samples, counting: Counting, clock: Clock | None, rate_hz: float
) -> dict[int, int | None]:
    """The samples lost before each one that follows a break; None if there is no telling."""
    lost: dict[int, int] = {}
    restarts = set()
    for start, counts in pieces(counter, overlap=1):
        missing = counting.lost(counts)
        for index in np.flatnonzero(missing).tolist():
            sample = start + index + 1
            lost[sample] = int(missing[index])
            at_zero = counts[index + 1] < counting.step and lost[sample] > _LONGEST_LOSS_TO_ZERO
            if at_zero or (lost[sample] > counting.cycle_samples / 2 > 256):
                restarts.add(sample)
        check_count(len(lost), MAX_GAPS, "gaps")
    if clock is None:
        return {sample: None if sample in restarts else count for sample, count in lost.items()}
    breaks: dict[int, int | None] = {}
    last = 0
    for sample in sorted({*lost, *clock.jumps()}):
        timed = clock.lost_s(sample, last) * rate_hz
        slack = max(_AGREEMENT_S, clock.pace.tolerance_s / 2) * rate_hz
        count = _reconciled(lost.get(sample, 0), timed, slack, counting, sample in restarts)
        if count != 0:
            breaks[sample], last = count, sample
    return breaks


def _reconciled(
    counted: int, timed: float, slack: float, counting: Counting, restarted: bool
) -> int | None:
    """The counter is exact but blind to whole cycles and pauses; the clock is rough."""
    cycle = counting.cycle_samples
    cycles = max(0, round((timed - counted) / cycle))
    if abs(counted + cycles * cycle - timed) <= slack:
        return counted + cycles * cycle
    if not (restarted or cycles or counted > cycle / 2):
        return counted
    return round(timed) if timed >= 1 else None
