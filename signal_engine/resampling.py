"""Any stretch of a channel on an even grid, for methods that filter or combine channels."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy  # loads scipy.signal only when it is used, which spares every command a second
from numpy.typing import NDArray

from signal_engine.core.recording import Channel, Span

BLOCK_S = 900


@dataclass(frozen=True)
class Block:
    """Seconds to work on, with a margin either side in which filters settle."""

    seconds: slice
    window: Span

    def inside(self, rate_hz: float) -> slice:
        """Where `seconds` lie in samples that cover `window`."""
        first, stop = self.seconds.start, self.seconds.stop
        return slice(*(round((each - self.window.onset_s) * rate_hz) for each in (first, stop)))


def blocks(second_count: int, margin_s: int, block_s: int = BLOCK_S) -> Iterator[Block]:
    for first in range(0, second_count, block_s):
        stop = min(first + block_s, second_count)
        yield Block(slice(first, stop), Span(first - margin_s, stop - first + 2 * margin_s))


def read_evenly(
    channel: Channel, window: Span, rate_hz: float
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Samples at `rate_hz` over `window`, and which of them were really recorded.

    Gaps and lost samples are bridged by straight lines, so that a filter does not ring at them.
    """
    native = _placed(channel, window)
    is_known = np.isfinite(native)
    count = round(window.duration_s * rate_hz)
    if not is_known.any():
        return np.zeros(count), np.zeros(count, bool)
    if not is_known.all():
        known = np.flatnonzero(is_known)
        native[~is_known] = np.interp(np.flatnonzero(~is_known), known, native[known])
    if rate_hz == channel.rate_hz:
        return native, is_known
    places = np.arange(count) * (channel.rate_hz / rate_hz)
    nearest = np.minimum(np.rint(places).astype(np.int64), len(native) - 1)
    ratio = Fraction(rate_hz / channel.rate_hz).limit_denominator(256) or Fraction(1, 256)
    centre = native.mean()
    near = scipy.signal.resample_poly(native - centre, *ratio.as_integer_ratio(), padtype="edge")
    # The ratio of two rates need not be a simple fraction; what is left is too small to alias.
    return np.interp(places * float(ratio), np.arange(len(near)), near) + centre, is_known[nearest]


def held_by_second(
    channel: Channel, second_count: int, longest_hold_s: float
) -> NDArray[np.float64]:
    """The mean of each second. A reading holds until the next is due, or for `longest_hold_s`."""
    totals, counts = np.zeros((2, second_count))
    for block in blocks(second_count, margin_s=0):
        for segment in channel.segments_in(block.window):
            values = channel.read(segment)
            times_s = segment.onset_s + np.arange(len(values)) / channel.rate_hz
            is_known = ~np.isnan(values)
            seconds = np.clip(times_s[is_known] + 1e-6, 0, second_count - 1).astype(np.int64)
            np.add.at(totals, seconds, values[is_known])
            np.add.at(counts, seconds, 1)
    seconds = np.arange(second_count)
    last = np.maximum.accumulate(np.where(counts > 0, seconds, 0))
    is_held = (counts[last] > 0) & (seconds - last < max(longest_hold_s, 1 / channel.rate_hz))
    return np.where(is_held, totals[last] / np.maximum(counts[last], 1), np.nan)


def _placed(channel: Channel, window: Span) -> NDArray[np.float64]:
    """At the channel's own rate, with NaN where it has no sample."""
    placed = np.full(max(1, round(window.duration_s * channel.rate_hz)), np.nan)
    for segment in channel.segments_in(window):
        first = max(0, round((segment.onset_s - window.onset_s) * channel.rate_hz))
        placed[first : first + segment.sample_count] = channel.read(segment)[: len(placed) - first]
    return placed


def band_passed(
    values: NDArray[np.float64], band_hz: tuple[float, float], rate_hz: float
) -> NDArray[np.float64]:
    """Forwards and backwards, so that nothing is delayed."""
    sections = scipy.signal.butter(3, band_hz, "bandpass", fs=rate_hz, output="sos")
    return np.asarray(scipy.signal.sosfiltfilt(sections, values))
