"""One channel's spans, cut into windows, cleaned, and joined again without a step."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.faults import Fault
from signal_engine.core.recording import Channel, Segment, Span
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.core.spans import without
from signal_engine.motion.methods import Signal, Window
from signal_engine.motion.patches import Patched
from signal_engine.motion.spans import LEAST_REST_S
from signal_engine.quality.presence import presence_faults
from signal_engine.resampling import read_evenly

_LONGEST_S = 18
_CONTEXT_S = 6
_BORROWED_REST_S = 8
_TAPER_S, _OVERLAP_S = 0.2, 1.0
_BASELINE_S = 1.5


@dataclass(frozen=True, eq=False)
class Cleaning:
    """`spans` are the `movements`, widened. Each list is in time order, and apart."""

    channel: Channel
    axes: Sequence[Channel]
    movements: Sequence[Span]
    spans: Sequence[Span]

    @cached_property
    def has_rest(self) -> bool:
        """Without still signal there is nothing to tell an artefact by."""
        return bool(self._rests) and bool(
            (presence_faults(self.channel, ceil(self._rests[-1].end_s)) == Fault.NONE).any()
        )

    def cleaned(
        self, clean: Callable[[Window], Signal], progress: Progress = ignore_progress
    ) -> Channel:
        samples = Patched(self.channel.samples)
        for done, span in enumerate(self.spans):
            for segment in self.channel.segments_in(span):
                for piece, taper in self._pieces(segment):
                    progress(done / len(self.spans))
                    samples.subtract(piece.first_sample, taper * self._artefact(piece, clean))
        return replace(self.channel, samples=samples)

    @cached_property
    def _rests(self) -> list[Span]:
        recorded = map(self.channel.span_of, self.channel.segments)
        return [each for each in without(recorded, self.spans) if each.duration_s >= LEAST_REST_S]

    @cached_property
    def _edges(self) -> tuple[set[int], set[int]]:
        own = self.channel.segments
        return {x.first_sample for x in own}, {x.stop_sample for x in own}

    def _pieces(self, segment: Segment) -> Iterator[tuple[Segment, Signal]]:
        """Their tapers add up to 1, and fall to 0 where the span meets untreated signal."""
        rate_hz, total = self.channel.rate_hz, segment.sample_count
        count, overlap = ceil(total / (_LONGEST_S * rate_hz)), round(_OVERLAP_S * rate_hz)
        edges, end = (
            np.linspace(0, total, count + 1).astype(int),
            min(round(_TAPER_S * rate_hz), total // 2),
        )
        opens, closes = self._edges
        lead = 0 if segment.first_sample in opens else end
        tail = 0 if segment.stop_sample in closes else end
        for at in range(count):
            first, stop = int(edges[at]) - overlap * (at > 0), int(edges[at + 1])
            rise, fall, taper = (
                overlap if at else lead,
                overlap if at < count - 1 else tail,
                np.ones(stop - first),
            )
            taper[:rise] *= _ramp(rise)
            taper[len(taper) - fall :] *= 1 - _ramp(fall)
            yield (
                Segment(
                    segment.onset_s + first / rate_hz, segment.first_sample + first, stop - first
                ),
                taper,
            )

    def _artefact(self, piece: Segment, clean: Callable[[Window], Signal]) -> Signal:
        rate_hz, own = self.channel.rate_hz, self.channel.span_of(piece)
        wide = Span(own.onset_s - _CONTEXT_S, own.duration_s + 2 * _CONTEXT_S)
        around = next(
            x for x in self.channel.segments_in(wide) if x.stop_sample >= piece.stop_sample
        )
        values, is_inside = self._read(around)
        extent = self.channel.span_of(around)
        axes = np.array(
            [np.resize(read_evenly(x, extent, rate_hz)[0], len(values)) for x in self.axes]
        )
        if (~is_inside).sum() < LEAST_REST_S * rate_hz:
            rest, is_unknown = self._read(self._nearest_rest(own))
            values, is_inside = np.r_[values, rest], np.r_[is_inside, is_unknown]
            axes = np.pad(axes, ((0, 0), (0, len(rest))), "edge")
        if (~is_inside).sum() < rate_hz or not is_inside.any() or not np.ptp(values[~is_inside]):
            return np.zeros(piece.sample_count)
        is_moving = self._within(self.movements, around)
        is_moving = np.pad(is_moving, (0, len(values) - len(is_moving)))
        artefact = values - clean(Window(values, is_inside, is_moving, axes, rate_hz))
        return np.asarray(
            artefact[piece.first_sample - around.first_sample :][: piece.sample_count]
        )

    def _read(self, segment: Segment) -> tuple[Signal, NDArray[np.bool_]]:
        """Without its baseline, and where it is not known to be at rest."""
        values = self.channel.read(segment)
        places, is_lost = np.arange(len(values)), ~np.isfinite(values)
        if is_lost.all():
            return np.zeros(len(values)), is_lost
        values = np.interp(places, places[~is_lost], values[~is_lost])
        is_inside = is_lost | self._within(self.spans, segment)
        return values - _baseline(values, ~is_inside, self.channel.rate_hz), is_inside

    def _within(self, spans: Sequence[Span], segment: Segment) -> NDArray[np.bool_]:
        times_s = segment.onset_s + np.arange(segment.sample_count) / self.channel.rate_hz
        first = bisect_right(spans, times_s[0], key=lambda each: each.end_s)
        is_within = np.zeros(len(times_s), bool)
        for span in spans[first : bisect_right(spans, times_s[-1], key=lambda each: each.onset_s)]:
            is_within |= (times_s >= span.onset_s) & (times_s < span.end_s)
        return is_within

    def _nearest_rest(self, span: Span) -> Segment:
        rest = min(self._rests, key=lambda x: max(x.onset_s - span.end_s, span.onset_s - x.end_s))
        onset_s = max(rest.onset_s, min(span.onset_s, rest.end_s - _BORROWED_REST_S))
        return next(
            self.channel.segments_in(Span(onset_s, min(_BORROWED_REST_S, rest.end_s - onset_s)))
        )


def _baseline(values: Signal, is_still: NDArray[np.bool_], rate_hz: float) -> Signal:
    """From the still signal, and straight across the rest, so that offset and drift are kept."""
    places = np.arange(len(values))
    if is_still.sum() < rate_hz:
        return np.asarray(values - scipy.signal.detrend(values))
    line = np.polynomial.Polynomial.fit(places[is_still], values[is_still], 1)(places)
    if np.ptp(places[is_still]) < len(values) / 2:  # a slope from one side would run away
        line = np.full(len(values), np.median(values[is_still]))
    kernel = scipy.signal.windows.hann(round(4 * _BASELINE_S * rate_hz))
    total, weight = (
        scipy.signal.fftconvolve(x, kernel, "same")[is_still]
        for x in ((values - line) * is_still, 1.0 * is_still)
    )
    return np.asarray(line + np.interp(places, places[is_still], total / weight))


def _ramp(count: int) -> Signal:
    return np.asarray(np.sin(np.pi / 2 * np.arange(count) / max(count - 1, 1)) ** 2)
