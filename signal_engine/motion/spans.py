"""When an accelerometer moves, and the stretches of EEG that may be spoilt by it."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault
from signal_engine.core.recording import Channel, Span
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.core.spans import merged, without
from signal_engine.preprocessing import runs_of
from signal_engine.quality.presence import presence_faults
from signal_engine.quality.sensors import G_BY_UNIT, MOVING_G
from signal_engine.resampling import blocks, read_evenly

LEAST_REST_S = 3

_FASTEST_HZ = 200
_POSTURE_S = 2  # anything slower is gravity
_ENVELOPE_S = 0.2
_OVER_FLOOR = 3.5
_LEAST_G = 0.01
_SAME_MOVEMENT_S = 0.3
_LONGEST_WIDENING_S = 5


def find_motion(
    axes: Sequence[Channel],
    duration_s: float,
    sensitivity: float = 1,
    progress: Progress = ignore_progress,
) -> list[Span]:
    """Where the envelope of the resultant, without gravity, stands above its noise floor."""
    rate_hz, count, found = (
        min(_FASTEST_HZ, ceil(max(x.rate_hz for x in axes))),
        ceil(duration_s),
        [],
    )
    g_per_unit = G_BY_UNIT.get(axes[0].unit.lower())
    for block in blocks(count, margin_s=60):
        progress(block.seconds.start / count)
        envelope, is_known = _envelope(axes, block.window, rate_hz)
        if not is_known.any():
            continue
        limit = _OVER_FLOOR * np.percentile(envelope[is_known], 20)
        # A walk has no quiet fifth to take the floor from.
        lowest, highest = (
            (x / g_per_unit for x in (_LEAST_G, MOVING_G))
            if g_per_unit
            else (0.02 * envelope.max(), np.inf)
        )
        is_moving = (envelope > np.clip(limit, lowest, highest) / sensitivity) & is_known
        for run in runs_of(is_moving[block.inside(rate_hz)]):
            found.append(
                Span(block.seconds.start + run.start / rate_hz, (run.stop - run.start) / rate_hz)
            )
    return merged(found, _SAME_MOVEMENT_S)


def widened(movements: Sequence[Span], duration_s: float) -> list[Span]:
    """By its own length before and twice that after, while the electrode settles.

    By less, if that would leave no still signal to tell an artefact by.
    """
    for share in (1, 0.5, 0.25, 0.1):
        spans = []
        for each in movements:
            by_s = share * min(each.duration_s, _LONGEST_WIDENING_S)
            onset_s = max(0, each.onset_s - by_s)
            spans.append(Span(onset_s, min(duration_s, each.end_s + 2 * by_s) - onset_s))
        if any(each.duration_s >= LEAST_REST_S for each in without([Span(0, duration_s)], spans)):
            break
    return merged(spans)


def unwatched(axes: Sequence[Channel], eegs: Sequence[Channel]) -> float:
    """The seconds that have EEG but no live axis."""
    count = ceil(max((x.span_of(y).end_s for x in eegs for y in x.segments), default=1))
    is_watched = np.any([_is_live(x, count) for x in axes], axis=0)
    return float(((presence_faults(eegs[0], count) == Fault.NONE) & ~is_watched).sum())


def _is_live(axis: Channel, count: int) -> NDArray[np.bool_]:
    """At rest a coarse axis reads one value, so it is stuck only if it never moves at all."""
    faults = presence_faults(axis, count, least_recorded=0)
    return np.asarray(
        (faults != Fault.MISSING) & np.isin(faults, (Fault.NONE, Fault.CLIPPED)).any()
    )


def _envelope(
    axes: Sequence[Channel], window: Span, rate_hz: int
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    powers, known = [], []
    for axis in axes:
        values, is_known = read_evenly(axis, window, rate_hz)
        posture = scipy.ndimage.median_filter(values, _POSTURE_S * rate_hz + 1, mode="nearest")
        powers.append((values - posture) ** 2)
        known.append(is_known)
    mean = scipy.ndimage.uniform_filter1d(
        np.sum(powers, axis=0), max(2, round(_ENVELOPE_S * rate_hz))
    )
    # In one table with faster signals, an accelerometer has a value only in some rows.
    is_recorded = scipy.ndimage.maximum_filter1d(np.any(known, axis=0), max(1, rate_hz // 4))
    return np.sqrt(np.maximum(mean, 0)), is_recorded
