"""The default method: a model of the artery, fitted to the envelope of the beats.

The artery's compliance falls exponentially on both sides of zero transmural pressure (Babbs, 2012).
A beat's amplitude is the volume at systolic less that at diastolic pressure. The posterior is
summed over a grid, so a value that the beats leave open gets a wide uncertainty.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from signal_engine.blood_pressure.pulses import Signal
from signal_engine.blood_pressure.reading import Pressures

# At 45 mmHg of pulse pressure these give the classic ratios, 0.5 and 0.76, and a peak at the mean.
_COLLAPSE_MMHG, _DISTENSION_MMHG = 13.0, 22.0
_SHARED_SPREAD, _OWN_SPREAD = 0.2, 0.15  # of their logarithms
_PULSE_PRESSURE_MMHG, _PULSE_PRESSURE_SPREAD = 45.0, 0.3
_FLOORS = (0.0, 0.04, 0.08, 0.14)  # the share of the compliance that no pressure takes away
_MISFIT, _MISFIT_WIDTH_MMHG = 0.12, 8.0  # of the peak: how far real envelopes leave the model
_STEP_MMHG = 1.5
_STEPS = np.linspace(-2.4, 2.4, 9)


@dataclass(frozen=True, eq=False)
class Fit:
    """`curve` is the envelope at `curve_mmhg`, with a peak of about 1."""

    value: Pressures
    sd: Pressures
    curve_mmhg: Signal
    curve: Signal


def smoothed(pressures_mmhg: Signal, amplitudes: Signal, width_mmhg: float = 5) -> Signal:
    """Along pressure, and with little weight for a beat that stands out."""
    near = np.exp(-0.5 * ((pressures_mmhg[:, None] - pressures_mmhg) / width_mmhg) ** 2)
    smooth = np.asarray(scipy.ndimage.median_filter(amplitudes, 3, mode="mirror"))
    for _ in range(2):
        weights = near / (1 + ((amplitudes - smooth) / (0.12 * smooth.max())) ** 2)
        smooth = weights @ amplitudes / weights.sum(axis=1)
    return smooth


def fit_envelope(pressures_mmhg: Signal, amplitudes: Signal) -> Fit:
    """Nothing draws the level towards normal: only pulse pressure and artery have priors."""
    smooth = smoothed(pressures_mmhg, amplitudes)
    peak_mmhg, sizes = pressures_mmhg[smooth.argmax()], amplitudes / smooth.max()
    whitening = _whitening(pressures_mmhg, sizes, smooth / smooth.max())
    diastolic = peak_mmhg + np.arange(-70, 16, _STEP_MMHG)
    systolic = peak_mmhg + np.arange(-10, 111, _STEP_MMHG)[:, None]
    pulse_mmhg = np.maximum(systolic - diastolic, 1)
    log_prior = (
        -np.log(pulse_mmhg)
        - 0.5 * (np.log(pulse_mmhg / _PULSE_PRESSURE_MMHG) / _PULSE_PRESSURE_SPREAD) ** 2
    )
    white, arteries, logs = whitening @ sizes, [], []
    for shared, own, floor in product(_STEPS, _STEPS[::2], _FLOORS):
        scale = np.exp(_SHARED_SPREAD * shared + _OWN_SPREAD * own * np.array([1, -1]))
        arteries.append(artery := (*(scale * (_COLLAPSE_MMHG, _DISTENSION_MMHG)), floor))
        high, low = (
            _volume(each.reshape(-1, 1) - pressures_mmhg, *artery) @ whitening.T
            for each in (systolic, diastolic)
        )
        along = (high @ white)[:, None] - low @ white
        length = (high**2).sum(axis=1)[:, None] + (low**2).sum(axis=1) - 2 * high @ low.T
        explained = np.maximum(along, 0) ** 2 / np.maximum(length, 1e-9)
        logs.append(log_prior + 0.5 * (explained - shared**2 - own**2))
    weights = scipy.special.softmax(np.where(systolic - diastolic >= 10, logs, -np.inf))
    collapse, distension, _ = np.array(arteries).T[:, :, None, None]
    mean = diastolic + (systolic - diastolic) * collapse / (collapse + distension)
    values = [float((weights * each).sum()) for each in (systolic, diastolic, mean)]
    sds = [
        float(np.sqrt((weights * (each - value) ** 2).sum()))
        for each, value in zip((systolic, diastolic, mean), values, strict=True)
    ]
    usual = weights.sum(axis=(1, 2)) @ np.array(arteries)
    curve_mmhg = np.linspace(
        min(pressures_mmhg.min(), values[1] - 10), max(pressures_mmhg.max(), values[0] + 10), 80
    )
    at_beats, curve = (
        _volume(values[0] - x, *usual) - _volume(values[1] - x, *usual)
        for x in (pressures_mmhg, curve_mmhg)
    )
    return Fit(
        Pressures(*values),
        Pressures(*sds),
        curve_mmhg,
        curve * (at_beats @ sizes) / (at_beats @ at_beats),
    )


def _volume(
    transmural_mmhg: Signal, collapse_mmhg: float, distension_mmhg: float, floor: float
) -> Signal:
    width = np.where(transmural_mmhg < 0, -collapse_mmhg, distension_mmhg)
    return np.asarray(-width * np.expm1(-transmural_mmhg / width) + floor * transmural_mmhg)


def _whitening(pressures_mmhg: Signal, sizes: Signal, smooth: Signal) -> Signal:
    """Beats scatter with breathing, and neighbours share the model's misfit."""
    scatter = max(0.03, 1.48 * float(np.median(np.abs(sizes - smooth))))
    variances = (
        scatter**2 * (0.5 + smooth) + np.maximum(np.abs(sizes - smooth) - 2 * scatter, 0) ** 2 * 4
    )
    apart = (pressures_mmhg[:, None] - pressures_mmhg) / _MISFIT_WIDTH_MMHG
    covariance = np.diag(variances) + _MISFIT**2 * np.exp(-0.5 * apart**2)
    return np.asarray(np.linalg.inv(np.linalg.cholesky(covariance)))
