"""When a deflation must give no reading. Every rule is a ratio or a count of beats, or in mmHg."""

import numpy as np
import scipy

from signal_engine.blood_pressure.beats import Beats
from signal_engine.blood_pressure.deflations import Deflation
from signal_engine.blood_pressure.envelope import Fit, smoothed
from signal_engine.blood_pressure.pulses import RATE_HZ, Signal, lopsidedness
from signal_engine.blood_pressure.reading import Refusal
from signal_engine.clinical.pressure_categories import impossibility

_FEWEST_BEATS = 8
_SHORTEST_RUN = 5
_FEWEST_STEPS = 1.5
_MOST_IRREGULARITY = 0.14  # the median change from one interval to the next, over the period
_MOST_OFF_TIME = 0.3
_LEAST_CLEAN_SHARE = 0.6
_LEAST_BEATS_OVER_HALF = 7
_MOST_MISFIT = 0.19  # of the peak
_MOST_SD_MMHG = 15
_STEP_RATIO, _STEP_WITHIN_MMHG = 0.62, 13


def refuse_deflation(deflation: Deflation, *, is_in_ear: bool) -> Refusal | None:
    """From the pressure alone."""
    if deflation.is_held:
        return Refusal.HELD
    if deflation.duration_s >= _FEWEST_BEATS:
        return None
    if deflation.fall_mmhg > 8 * deflation.duration_s:
        return Refusal.TOO_FAST
    return _cut_short(deflation, is_in_ear=is_in_ear)


def refuse_pulse(
    beats: Beats, wave: Signal, deflation: Deflation, resolution: float
) -> Refusal | None:
    """Before any fit. A ramp that is read in coarse steps has waves of one step's height."""
    if np.ptp(wave[RATE_HZ:-RATE_HZ]) <= _FEWEST_STEPS * resolution:
        return Refusal.NO_PULSE
    is_shapely = beats.is_shapely
    runs, _ = scipy.ndimage.label(is_shapely)
    has_pulse = is_shapely.sum() >= _FEWEST_BEATS and np.bincount(runs)[1:].max() >= _SHORTEST_RUN
    if has_pulse and _is_irregular(beats):
        # Smooth noise has waves that look alike too, but they are not lopsided as a pulse is.
        if lopsidedness(wave) > 0.4 or np.median(beats.likeness) > 0.96:
            return Refusal.IRREGULAR
    elif has_pulse and beats.is_clean.sum() >= _FEWEST_BEATS:
        return None
    if deflation.fall_mmhg > 8 * deflation.duration_s:
        return Refusal.TOO_FAST
    sizes = scipy.ndimage.uniform_filter1d(np.abs(wave), 2 * RATE_HZ)[RATE_HZ:-RATE_HZ]
    is_bursty = np.percentile(sizes, 90) > 4 * np.percentile(sizes, 15)
    return (
        Refusal.MOTION
        if is_bursty or np.sum(np.logical_not(beats.is_still)) > _SHORTEST_RUN
        else Refusal.NO_PULSE
    )


def refuse_fit(beats: Beats, fit: Fit, deflation: Deflation, *, is_in_ear: bool) -> Refusal | None:
    """The used beats must cover the envelope from above its peak to the diastolic pressure."""
    is_clean, value = beats.is_clean, fit.value
    pressures, amplitudes = beats.pressures_mmhg[is_clean], beats.amplitudes[is_clean]
    smooth = smoothed(pressures, amplitudes) / smoothed(pressures, amplitudes).max()
    if _collapses(beats, deflation):
        return Refusal.SLIPPED if is_in_ear else Refusal.ENDED_EARLY
    is_core = (beats.pressures_mmhg > value.diastolic - 8) & (
        beats.pressures_mmhg < value.systolic + 4
    )
    core_s = beats.intervals_s[is_core].sum()
    if core_s and beats.intervals_s[is_core & is_clean].sum() < _LEAST_CLEAN_SHARE * core_s:
        is_lost = beats.intervals_s[is_core & ~beats.is_recorded].sum() > 0.2 * core_s
        return Refusal.SIGNAL_LOST if is_lost else Refusal.MOTION
    if is_in_ear and _steps_down(beats):
        return Refusal.SLIPPED
    misfit = amplitudes / smoothed(pressures, amplitudes).max() - np.interp(
        pressures, fit.curve_mmhg, fit.curve
    )
    if np.sqrt(np.mean(misfit**2)) > _MOST_MISFIT:
        return Refusal.MOTION
    if pressures.max() < value.mean + 2 or smooth[pressures.argmax()] == 1:
        return Refusal.TOO_LITTLE_PRESSURE
    if pressures.min() > value.diastolic or smooth[pressures.argmin()] > 0.85:
        return _cut_short(deflation, is_in_ear=is_in_ear)
    step_mmhg = np.median(-np.diff(beats.pressures_mmhg)[is_core[1:] | is_core[:-1]])
    if np.ptp(fit.curve_mmhg[fit.curve > fit.curve.max() / 2]) < _LEAST_BEATS_OVER_HALF * step_mmhg:
        return Refusal.TOO_FAST
    if not is_in_ear and impossibility(value.systolic, value.diastolic, None):
        return Refusal.IMPOSSIBLE
    if max(fit.sd) > _MOST_SD_MMHG:
        return Refusal.TOO_LITTLE_PRESSURE if pressures.max() < value.systolic else Refusal.MOTION
    return None


def _cut_short(deflation: Deflation, *, is_in_ear: bool) -> Refusal:
    return Refusal.SLIPPED if is_in_ear and deflation.is_released else Refusal.ENDED_EARLY


def _is_irregular(beats: Beats) -> bool:
    """Judged on the larger beats, since small ones are easily missed."""
    is_shapely = beats.is_shapely
    is_sure = is_shapely & (
        beats.amplitudes > 0.3 * np.percentile(beats.amplitudes[is_shapely], 85)
    )
    is_whole = is_sure[:-1] & is_sure[1:]
    intervals_s = np.where(is_whole, beats.intervals_s[:-1], np.nan)
    changes_s = np.abs(np.diff(intervals_s))
    if np.isfinite(changes_s).sum() < _SHORTEST_RUN:
        return False
    is_off_time = np.abs(intervals_s[is_whole] / beats.period_s - 1) > 0.2
    return bool(
        np.nanmedian(changes_s) > _MOST_IRREGULARITY * beats.period_s
        or is_off_time.mean() > _MOST_OFF_TIME
    )


def _collapses(beats: Beats, deflation: Deflation) -> bool:
    """Whether a strong pulse is gone from one beat to the next, and stays gone."""
    amplitudes, times_s = beats.amplitudes, beats.times_s
    clean = np.flatnonzero(beats.is_clean)
    usual = scipy.ndimage.median_filter(amplitudes[clean], 3, mode="nearest")
    for at, size in zip(clean, usual, strict=True):
        later = amplitudes[times_s > times_s[at] + 2.5 * beats.period_s]
        is_early = times_s[at] < deflation.duration_s - 5
        if (
            size > 0.7 * usual.max()
            and is_early
            and (not len(later) or np.percentile(later, 90) < 0.25 * size)
        ):
            return True
    return False


def _steps_down(beats: Beats) -> bool:
    """Whether a strong pulse shrinks at once, as no artery makes it: the sensor lost its seat."""
    pressures, sizes = beats.pressures_mmhg[beats.is_clean], beats.amplitudes[beats.is_clean]
    for at in range(3, len(sizes) - 4):
        before, after = np.median(sizes[at - 3 : at]), sizes[at + 1 : at + 4].max()
        is_sudden = sizes[at + 1] < _STEP_RATIO * sizes[at - 1] and after < _STEP_RATIO * before
        is_close = pressures[at - 1] - pressures[at + 1] < _STEP_WITHIN_MMHG
        stays = np.percentile(sizes[at + 1 :], 95) < 0.7 * before
        if is_sudden and is_close and stays and before > 0.75 * np.percentile(sizes, 90):
            return True
    return False
