"""Lays rows of samples out on the time axis."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise

from device_bridge.formats.timing.clock import Clock, fit_stretches, mean_rate_hz
from device_bridge.tables import Notes
from signal_engine.core.recording import Segment

_USUAL_RATES_HZ = (
    10, 16, 20, 25, 30, 32, 40, 50, 52, 60, 64, 100, 120, 125, 128, 160, 200, 220, 240, 250, 256,
    300, 400, 500, 512, 600, 1000, 1024, 1200, 1600, 2000, 2048, 2500, 4000, 4096, 5000, 8000,
)  # fmt: skip


def nearest_hz(measured_hz: float, rates_hz: Sequence[float], tolerance: float) -> float | None:
    """The nearest of `rates_hz`, unless `measured_hz` is further from it than that share."""
    nearest = min(rates_hz, key=lambda rate_hz: abs(measured_hz / rate_hz - 1))
    return float(nearest) if abs(measured_hz / nearest - 1) <= tolerance else None


def inferred_rate_hz(clock: Clock, breaks: list[int], notes: Notes) -> float:
    stretches = fit_stretches(clock, breaks)
    measured_hz = mean_rate_hz(stretches)
    longest = max(each.sample_count for each in stretches)
    if clock.pace.is_even:
        # Rounded times leave the rate open by a fraction of a sample over the longest stretch.
        usual_hz = nearest_hz(measured_hz, _USUAL_RATES_HZ, max(5e-4, min(0.01, 0.2 / longest)))
    else:
        usual_hz = nearest_hz(measured_hz, _USUAL_RATES_HZ, 0.012)
    rate_hz = usual_hz or float(f"{measured_hz:.6g}")
    note_inferred_rate(rate_hz, measured_hz, notes)
    return rate_hz


def note_inferred_rate(rate_hz: float, measured_hz: float, notes: Notes) -> None:
    measured = f", which give {measured_hz:.5g} Hz" if abs(measured_hz / rate_hz - 1) > 1e-4 else ""
    notes.add(
        f"The file states no rate: {rate_hz:g} Hz was inferred from its timestamps{measured}."
    )


def segments_between(
    breaks: Mapping[int, int | None], sample_count: int, rate_hz: float, notes: Notes
) -> tuple[Segment, ...]:
    """`breaks` has the samples lost before each sample that follows one, or None if unknown."""
    bounds = [0, *sorted(breaks), sample_count]
    segments = []
    skipped = 0
    for first, stop in pairwise(bounds):
        if first:
            skipped += breaks[first] or 1
        segments.append(Segment((first + skipped) / rate_hz, first, stop - first))
    if known := [count for count in breaks.values() if count]:
        notes.add(f"{sum(known):,} sample(s) are missing, in {len(known):,} gap(s).")
    if unknown := [each for each in segments[1:] if not breaks[each.first_sample]]:
        notes.add(
            f"The counter restarts or the clock steps back {len(unknown):,} time(s), first at "
            f"{unknown[0].onset_s:.3f} s. The length of such a pause is unknown: it is shown as a "
            "gap of one sample, so later times may be too early."
        )
    return tuple(segments)


def onset_of(sample: int, segments: Sequence[Segment], rate_hz: float) -> float:
    segment = segments[bisect_right(segments, sample, key=lambda each: each.first_sample) - 1]
    return segment.onset_s + (sample - segment.first_sample) / rate_hz
