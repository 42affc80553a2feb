"""Each beat of a deflation: its size, the pressure on it, and whether it can be trusted."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.blood_pressure.pulses import (
    RATE_HZ,
    TOP_HZ,
    Places,
    Signal,
    pulse_wave,
    upstrokes,
)

_SHAPE_S = (-0.2, 0.35)  # around the upstroke, where the length of the beat plays no part
_HARMONICS = 2.6
_LONGEST_JOLT_S = 4
_NEIGHBOURS = 3
_LEAST_LIKENESS = 0.85
_LONGEST_BEAT_S = 2.4
_INTERVAL_TOLERANCE = 0.25


@dataclass(frozen=True, eq=False)
class Beats:
    """Times count from the start of the deflation. A beat's interval runs to the next."""

    times_s: Signal
    intervals_s: Signal
    pressures_mmhg: Signal
    amplitudes: Signal
    likeness: Signal
    is_recorded: NDArray[np.bool_]
    is_still: NDArray[np.bool_] | bool = True

    @property
    def is_shapely(self) -> NDArray[np.bool_]:
        is_in_time = self.intervals_s <= _LONGEST_BEAT_S
        return self.is_recorded & is_in_time & (self.likeness >= _LEAST_LIKENESS)

    @property
    def period_s(self) -> float:
        own = self.intervals_s[self.is_shapely]
        return float(np.median(own)) if len(own) else np.nan

    @property
    def is_clean(self) -> NDArray[np.bool_]:
        """On time before and after, and not much larger than the beats around it."""
        is_on_time = np.abs(self.intervals_s / self.period_s - 1) <= _INTERVAL_TOLERANCE
        usual = scipy.ndimage.median_filter(self.amplitudes, 7, mode="mirror")
        follows_one = np.concatenate([[True], is_on_time[:-1]])[: len(is_on_time)]
        return np.asarray(
            self.is_shapely
            & self.is_still
            & is_on_time
            & follows_one
            & (self.amplitudes < 1.6 * usual)
        )


def find_beats(pulse: Signal, pressure_mmhg: Signal, is_known: NDArray[np.bool_]) -> Beats:
    """Under tremor a second search, with only the heart's first harmonics, finds more."""
    wide = _beats_in(pulse_wave(pulse), pulse, pressure_mmhg, is_known)
    if wide.is_clean.sum() < 6 or (top_hz := max(_HARMONICS / wide.period_s, 2.5)) >= TOP_HZ:
        return wide
    is_larger = wide.amplitudes > np.percentile(wide.amplitudes[wide.is_clean], 90)
    if wide.intervals_s[is_larger & ~wide.is_clean].sum() > _LONGEST_JOLT_S:
        return wide  # that is motion, which smoothing would only disguise
    narrow = _beats_in(pulse_wave(pulse, top_hz), pulse, pressure_mmhg, is_known)
    is_same_heart = abs(narrow.period_s / wide.period_s - 1) < 0.1
    return narrow if is_same_heart and narrow.is_clean.sum() > 1.1 * wide.is_clean.sum() else wide


def _beats_in(
    wave: Signal, pulse: Signal, pressure_mmhg: Signal, is_known: NDArray[np.bool_]
) -> Beats:
    """Amplitude is the height over the line from a beat's foot to the next one's."""
    places = upstrokes(wave)
    places = places[(places > 0.3 * RATE_HZ) & (places < len(wave) - 0.4 * RATE_HZ)]
    smooth = scipy.ndimage.gaussian_filter1d(pulse, 0.02 * RATE_HZ, mode="nearest")
    lead = round(0.25 * RATE_HZ)
    feet = [each - lead + int(wave[each - lead : each].argmin()) for each in places]
    rows = []
    for place, (foot, end) in zip(places, pairwise(feet), strict=False):
        above = smooth[foot : end + 1] - np.linspace(smooth[foot], smooth[end], end + 1 - foot)
        rising = slice(place - foot, place - foot + round(0.3 * RATE_HZ))
        pressure = np.median(pressure_mmhg[max(0, place - 40) : place + 40])
        rows.append((pressure, above[rising].max(initial=0), is_known[foot:end].mean() > 0.9))
    pressures, amplitudes, is_recorded = np.array(rows).reshape(-1, 3).T
    return Beats(
        times_s=places[:-1] / RATE_HZ,
        intervals_s=np.diff(places) / RATE_HZ,
        pressures_mmhg=pressures,
        amplitudes=amplitudes,
        likeness=_likeness(wave, places)[:-1],
        is_recorded=is_recorded > 0,
    )


def _likeness(wave: Signal, places: Places) -> Signal:
    """Each beat's correlation with those around it. The shape changes as the artery opens."""
    offsets = np.arange(*(round(each * RATE_HZ) for each in _SHAPE_S))
    shapes = np.gradient(wave)[places[:, None] + offsets]
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-30
    likeness = np.zeros(len(places))
    for at, shape in enumerate(shapes):
        others = np.vstack(
            [shapes[max(0, at - _NEIGHBOURS) : at], shapes[at + 1 : at + 1 + _NEIGHBOURS]]
        )
        if len(others):
            usual = np.median(others, axis=0)
            likeness[at] = shape @ usual / (np.linalg.norm(usual) + 1e-30)
    return likeness
