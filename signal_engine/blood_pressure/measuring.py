"""From one deflation's samples to its reading."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.blood_pressure import checks
from signal_engine.blood_pressure.beats import Beats, find_beats
from signal_engine.blood_pressure.deflations import Deflation
from signal_engine.blood_pressure.envelope import Fit, fit_envelope, smoothed
from signal_engine.blood_pressure.published import WINDOW_S, Published, published_estimate
from signal_engine.blood_pressure.pulses import RATE_HZ, Signal, pulse_wave
from signal_engine.blood_pressure.reading import Pressures, Reading, Refusal, Trace
from signal_engine.blood_pressure.sources import Sources
from signal_engine.core.recording import Span
from signal_engine.core.spans import without

_PLOTTED_EVERY = 4
_LEAST_RECORDED = 0.7


def measure_deflation(
    sources: Sources, deflation: Deflation, is_moving: NDArray[np.bool_]
) -> Reading:
    """`is_moving` is an accelerometer's word for each second of the recording."""
    span = Span(deflation.onset_s, max(deflation.duration_s, 1))
    pulse, pressure, is_known = sources.read(span)
    wave, is_in_ear = pulse_wave(pulse), sources.is_in_ear
    beats = find_beats(pulse, pressure, is_known)
    seconds = np.minimum(span.onset_s + beats.times_s, len(is_moving) - 1).astype(int)
    beats = replace(beats, is_still=~is_moving[seconds])
    refusal = checks.refuse_deflation(deflation, is_in_ear=is_in_ear)
    if not refusal and is_known.mean() < _LEAST_RECORDED:
        refusal = Refusal.SIGNAL_LOST
    refusal = refusal or checks.refuse_pulse(beats, wave, deflation, sources.resolution(span))
    fit = None
    if not refusal:
        fit = fit_envelope(beats.pressures_mmhg[beats.is_clean], beats.amplitudes[beats.is_clean])
        refusal = checks.refuse_fit(beats, fit, deflation, is_in_ear=is_in_ear)
    if refusal or not fit:
        return Reading(
            span.onset_s, span.duration_s, is_in_ear, _trace(wave, pressure, beats), refusal
        )
    published = published_estimate(pulse, pressure, beats.period_s)
    return Reading(
        span.onset_s,
        span.duration_s,
        is_in_ear,
        _trace(wave, pressure, beats, fit, published),
        pressures=_rounded(fit.value),
        sd=_rounded(fit.sd),
        published=published.pressures and _rounded(published.pressures),
        beta=published.beta and round(published.beta, 3),
        pulse_bpm=round(60 / float(beats.intervals_s[beats.is_clean].mean()), 1),
        top_mmhg=round(float(beats.pressures_mmhg[beats.is_clean].max()), 1),
    )


def _rounded(pressures: Pressures) -> Pressures:
    return Pressures(*(round(each, 1) for each in pressures))


def _trace(
    wave: Signal,
    pressure: Signal,
    beats: Beats,
    fit: Fit | None = None,
    published: Published | None = None,
) -> Trace:
    is_clean, length_s = beats.is_clean, len(wave) / RATE_HZ
    scale = float(np.ptp(wave)) or 1.0
    if fit:
        scale = smoothed(beats.pressures_mmhg[is_clean], beats.amplitudes[is_clean]).max()
    used = map(Span, beats.times_s[is_clean] - 0.2, beats.intervals_s[is_clean])
    envelope, unqualified = [], []
    if published:
        envelope = _rows(published.pressures_mmhg, published.amplitudes / scale)
        centres_s = published.centres_s[published.is_qualified]
        unqualified = _outside((Span(x - WINDOW_S / 2, WINDOW_S) for x in centres_s), length_s)
    rows = _rows(beats.times_s, beats.pressures_mmhg, beats.amplitudes / scale)
    slow = scipy.ndimage.median_filter(pressure[::_PLOTTED_EVERY], 25, mode="nearest")
    return Trace(
        step_s=_PLOTTED_EVERY / RATE_HZ,
        pulse=(wave[::_PLOTTED_EVERY] / scale).round(3).tolist(),
        pressure_mmhg=slow.round(1).tolist(),
        beats=[(*row, flag) for row, flag in zip(rows, is_clean.tolist(), strict=True)],
        curve=_rows(fit.curve_mmhg, fit.curve) if fit else [],
        rejected_s=_outside(used, length_s),
        published_envelope=envelope,
        unqualified_s=unqualified,
    )


def _rows(*columns: Signal) -> list[Any]:
    return list(map(tuple, np.column_stack(columns).round(3).tolist()))


def _outside(spans: Iterable[Span], length_s: float) -> list[tuple[float, float]]:
    left = (each for each in without([Span(0, length_s)], spans) if each.duration_s > 0.25)
    return [(round(float(each.onset_s), 2), round(float(each.end_s), 2)) for each in left]
