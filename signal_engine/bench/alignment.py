"""A sensor lined up with a reference recording, and how alike the two then are."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.bench.stretches import (
    FIRST_SIGNAL,
    Stretch,
    bench_card,
    end,
    require_band,
    start,
)
from signal_engine.core.charts import Chart, chart
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import channel, check_ranges, number
from signal_engine.core.recording import Channel, Recording, Span
from signal_engine.core.results import Progress, Result, ignore_progress
from signal_engine.core.spans import split
from signal_engine.resampling import band_passed, read_evenly

CARD = bench_card(
    "alignment",
    "Finds a reference recording's offset and drift, and its normalised cross-correlation "
    "(NCC) with the sensor.",
    "The offset is the peak of the cross-correlation of the first half hours, taken a minute at a "
    "time. It is followed from there, and a line through it gives the drift. The NCC is the median "
    "of windows of 30 s on that line.",
    "The two must overlap by 10 s within their first half hour, or that of the chosen times.",
)

_Signal = NDArray[np.float64]

_NOT_LINED_UP = "The two could not be lined up: they are flat, apart, or not alike in this band."
_UNSTEADY = "The offset jumps or wanders, so no one line fits. Test a shorter stretch."
_SEARCHED_S, _EXCERPT_S, _LEAST_OVERLAP_S = 1800, 60, 10
_WINDOW_S, _REACH_S = 30, 0.1
_LEAST_SDS = 5.5  # of the correlations around the peak
_LEAST_PROMINENCE = 1.4  # of the peak, over the highest that is elsewhere


@dataclass(frozen=True)
class AlignmentParameters:
    sensor_channel: float = channel("Sensor", "The channel under test.", FIRST_SIGNAL)
    from_s: float = start("Sensor")
    until_s: float = end("Sensor")
    reference_channel: float = channel(
        "Reference", "In this recording or another.", FIRST_SIGNAL, is_in_second=True
    )
    reference_from_s: float = start("Reference")
    low_hz: float = number(1, "Band from (Hz)", "0.3 suits EOG, 20 EMG and 0.02 EDA.", 0.01, 200)
    high_hz: float = number(30, "Band to (Hz)", "It stops under half the slower rate.", 0.1, 500)

    def __post_init__(self) -> None:
        check_ranges(self)
        require_band(self.low_hz, self.high_hz)


@dataclass(frozen=True, eq=False)
class _Pair:
    sensor: Stretch
    reference: Stretch
    band_hz: tuple[float, float]

    @property
    def rate_hz(self) -> int:
        return max(10, ceil(6 * self.band_hz[1]))

    def read(self, channel: Channel, span: Span) -> _Signal:
        """Filtered, and 0 where it was not recorded."""
        margin = ceil(min(3 / self.band_hz[0], 200))
        values, is_known = read_evenly(
            channel, Span(span.onset_s - margin, span.duration_s + 2 * margin), self.rate_hz
        )
        own = (
            band_passed(values - values.mean(), self.band_hz, self.rate_hz)
            * is_known
            * bool(np.ptp(values))
        )
        return np.asarray(own[margin * self.rate_hz :][: round(span.duration_s * self.rate_hz)])

    def search(self) -> tuple[float, float] | None:
        """A time in the sensor, and the offset there. Drift would blur a longer excerpt."""
        spans = [
            Span(x.span.onset_s, min(x.span.duration_s, _SEARCHED_S))
            for x in (self.sensor, self.reference)
        ]
        whole, best = (
            _tamed(self.read(self.reference.channel, spans[1])),
            (_LEAST_PROMINENCE, 0.0, np.nan),
        )
        for excerpt in (
            x
            for x in split(spans[0], max(_EXCERPT_S, 10 / self.band_hz[0]))
            if x.duration_s >= _LEAST_OVERLAP_S
        ):
            part = _tamed(self.read(self.sensor.channel, excerpt))
            sizes = np.abs(scipy.signal.correlate(whole, part))
            peak, apart = int(sizes.argmax()), round(max(2, 2 / self.band_hz[0]) * self.rate_hz)
            elsewhere = np.delete(sizes, slice(max(0, peak - apart), peak + apart)).max(initial=0)
            around = sizes[max(0, peak - len(part) // 2) : peak + len(part) // 2]
            is_clear = sizes[peak] > _LEAST_SDS * np.sqrt(np.mean(around**2))
            if is_clear and elsewhere and sizes[peak] / elsewhere > best[0]:
                offset_s = (
                    spans[1].onset_s + (peak - len(part) + 1) / self.rate_hz - excerpt.onset_s
                )
                best = (sizes[peak] / elsewhere, excerpt.onset_s, offset_s)
        return None if np.isnan(best[2]) else best[1:]

    def correlations(self, window: Span, offset_s: float, reach_s: float) -> _Signal | None:
        """At each lag within reach; None if the two do not both have signal there."""
        reach = round(reach_s * self.rate_hz)
        own = self.read(self.sensor.channel, window)
        wide = Span(
            window.onset_s + offset_s - reach / self.rate_hz, (len(own) + 2 * reach) / self.rate_hz
        )
        other = self.read(self.reference.channel, wide)
        is_both = (own != 0) & (other[reach : reach + len(own)] != 0)
        if is_both.sum() < 0.9 * _LEAST_OVERLAP_S * self.rate_hz:
            return None
        own = own * is_both
        return np.asarray(
            scipy.signal.correlate(other, own, "valid")
            / np.sqrt((own @ own) * np.sum(other[reach : reach + len(own)][is_both] ** 2))
        )


def align(
    recording: Recording,
    parameters: AlignmentParameters | None = None,
    *,
    progress: Progress = ignore_progress,
    second: Recording | None = None,
) -> Result:
    """What the sensor has at t, the reference has at t + `offset_s`, plus any drift."""
    chosen = parameters or AlignmentParameters()
    sensor = Stretch.of("Sensor", recording, chosen.sensor_channel, chosen.from_s, chosen.until_s)
    reference = Stretch.of(
        "Reference", second or recording, chosen.reference_channel, chosen.reference_from_s, 0
    )
    if sensor.channel is reference.channel:
        raise InputError("Choose a reference: another channel, or another recording.")
    top_hz = min(chosen.high_hz, 0.45 * min(x.channel.rate_hz for x in (sensor, reference)))
    if top_hz < 1.2 * chosen.low_hz:
        raise InputError(f"The slower channel holds nothing above {top_hz:g} Hz; lower the band.")
    pair = _Pair(sensor, reference, (chosen.low_hz, top_hz))
    summary: dict[str, float | str | None] = dict.fromkeys(
        ("ncc", "offset_s", "drift_ppm", "polarity", "chance_ncc")
    )
    # Channels of one file share a clock, so a weak likeness is still measured.
    found = pair.search() or (None if second else (sensor.span.onset_s, 0.0))
    if found is None or not (lags := _followed(pair, *found, progress)):
        return Result((sensor.event,), CARD, summary=summary, warnings=(_NOT_LINED_UP,))
    times_s, offsets_s = np.array([(x.onset_s + x.duration_s / 2, y) for x, y in lags]).T
    has_drift = second is not None and len(lags) >= 4
    drift = scipy.stats.theilslopes(offsets_s, times_s).slope if has_drift else 0.0
    offset_s = float(np.median(offsets_s - drift * times_s)) if second else found[1]
    strays_s = np.abs(offsets_s - drift * times_s - offset_s)
    if second and np.percentile(strays_s, 85) > max(_REACH_S / 5, 0.25 / top_hz):
        return Result((sensor.event,), CARD, summary=summary, warnings=(_UNSTEADY,))
    rows = [
        [
            pair.correlations(x, offset_s + drift * t + away_s, 0)
            for away_s in (0, 7 if t < 60 else -7)
        ]
        for (x, _), t in zip(lags, times_s, strict=True)
    ]
    nccs, chances = np.array([[np.nan if x is None else x[0] for x in row] for row in rows]).T
    sign = np.sign(np.nansum(nccs))
    summary |= {
        "ncc": round(float(np.nanmedian(sign * nccs)), 3) if sign else None,
        "offset_s": round(offset_s, 3),
        "drift_ppm": round(float(1e6 * drift), 1) if has_drift else None,
        "polarity": "inverted" if sign < 0 else "the same",
        "chance_ncc": round(float(np.nanmedian(np.abs(chances))), 3)
        if np.isfinite(chances).any()
        else None,
    }
    middle = len(lags) // 2
    charts = (
        _overlay(pair, float(times_s[middle]), offset_s + drift * times_s[middle], sign),
        chart("Correlation in each window", ("Time (s)", "NCC"), times_s, {"NCC": sign * nccs}),
    )
    progress(1.0)
    return Result((sensor.event,), CARD, summary=summary, charts=charts)


def _followed(
    pair: _Pair, from_s: float, offset_s: float, progress: Progress
) -> list[tuple[Span, float]]:
    """Each window's offset, going both ways from where it was found."""
    windows = split(pair.sensor.span, max(_WINDOW_S, 5 / pair.band_hz[0]))
    found: list[tuple[Span, float]] = []
    later = [each for each in windows if each.end_s > from_s]
    for run in (later, windows[: len(windows) - len(later)][::-1]):
        recent_s = [offset_s] * 3
        for window in run:
            progress(0.9 * len(found) / len(windows))
            expected_s = float(np.median(recent_s[-3:]))
            if (values := pair.correlations(window, expected_s, _REACH_S)) is not None:
                recent_s.append(
                    expected_s + (_summit(np.abs(values)) - len(values) // 2) / pair.rate_hz
                )
                found.append((window, recent_s[-1]))
    return sorted(found, key=lambda each: each[0].onset_s)


def _summit(values: _Signal) -> float:
    """Between samples, by a parabola."""
    if (peak := int(values.argmax())) in (0, len(values) - 1):
        return peak
    before, top, after = values[peak - 1 : peak + 2]
    return float(peak + (before - after) / (2 * (before - 2 * top + after) - 1e-30))


def _tamed(values: _Signal) -> _Signal:
    """So that two artefacts cannot decide it."""
    limit = 4 * np.median(np.abs(values[values != 0])) if values.any() else 0
    return np.clip(values, -limit, limit)


def _overlay(pair: _Pair, at_s: float, offset_s: float, sign: float) -> Chart:
    length_s = min(1000 / pair.rate_hz, pair.sensor.span.duration_s)
    first_s = at_s - length_s / 2
    own, other = (
        pair.read(x.channel, Span(first_s + y, length_s))
        for x, y in ((pair.sensor, 0), (pair.reference, offset_s))
    )
    lines = {"Sensor": own / (own.std() or 1), "Reference": sign * other / (other.std() or 1)}
    return chart(
        "Lined up", ("Time (s)", "SD"), first_s + np.arange(len(own)) / pair.rate_hz, lines
    )
