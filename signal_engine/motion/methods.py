"""Ways to take an artefact out of one window of one channel."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pywt
import scipy
from numpy.typing import NDArray

Signal = NDArray[np.float64]

_ARTEFACT_POWER = 2  # inside the spans against outside, from which a component is an artefact
_EXCESS = 1.5  # of the power at rest, which chance alone often reaches
_FRAME_S = 0.5
_NEAR_S, _SETTLING_HZ = 0.4, 5
_FOLLOWED_SHARE = 0.8
_ENSEMBLE, _ENSEMBLE_NOISE = 5, 0.1


class Method(IntEnum):
    EMD_ICA = 0
    DWT_ICA = 1
    EMD_CORRELATION = 2
    EEMD_CCA = 3
    SPECTRAL = 4


TITLES = {
    Method.EMD_ICA: "EMD-ICA",
    Method.DWT_ICA: "DWT-ICA",
    Method.EMD_CORRELATION: "EMD with cross-correlation",
    Method.EEMD_CCA: "EEMD-CCA",
    Method.SPECTRAL: "The spectral gate alone",
}


@dataclass(frozen=True, eq=False)
class Window:
    """`values` have no baseline. `axes` are the accelerometer's, at the same rate."""

    values: Signal
    is_inside: NDArray[np.bool_]
    is_moving: NDArray[np.bool_]
    axes: Signal
    rate_hz: float


def _emd_ica(window: Window) -> Signal:
    """A component is artefact as far as its power stands above what it has at rest.

    Modes mix, so that estimate holds some EEG too. It is therefore not subtracted, but says at
    which times and frequencies to turn the signal down.
    """
    window = _without_acceleration(window)
    sources, weights = _independent(_modes(window.values))
    artefact = weights @ [each * _excess_share(each, window) for each in sources]
    return _gated(window, artefact)


def _spectral(window: Window) -> Signal:
    window = _without_acceleration(window)
    return _gated(window, window.values)


def _dwt_ica(window: Window) -> Signal:
    levels = min(int(np.log2(window.rate_hz)), pywt.dwt_max_level(len(window.values), "db4"))
    bands = np.array(pywt.mra(window.values, "db4", levels, transform="dwt", mode="symmetric"))
    return _without_artefacts(window, *_independent(bands))


def _emd_correlation(window: Window) -> Signal:
    modes = _modes(window.values)
    is_artefact = np.nan_to_num(np.corrcoef(window.values, modes)[0, 1:]) >= 0.5
    return np.asarray(window.values - modes[is_artefact].sum(axis=0))


def _eemd_cca(window: Window) -> Signal:
    """The sources are those that correlate best with themselves a sample later."""
    random, values = np.random.default_rng(0), window.values
    count = int(np.log2(len(values))) - 2
    modes = np.zeros((count, len(values)))
    for _ in range(_ENSEMBLE):
        own = _modes(
            values + random.normal(0, _ENSEMBLE_NOISE * values.std(), len(values)), count - 1
        )
        modes[: len(own)] += own / _ENSEMBLE
    modes = modes[modes.any(axis=1)]
    lagged = modes[:, 1:] @ modes[:, :-1].T
    _, unmixing = scipy.linalg.eigh(lagged + lagged.T, modes @ modes.T)
    return _without_artefacts(window, unmixing.T @ modes, np.linalg.inv(unmixing).sum(axis=1))


CLEANERS: Mapping[Method, Callable[[Window], Signal]] = {
    Method.EMD_ICA: _emd_ica,
    Method.DWT_ICA: _dwt_ica,
    Method.EMD_CORRELATION: _emd_correlation,
    Method.EEMD_CCA: _eemd_cca,
    Method.SPECTRAL: _spectral,
}


def _modes(values: Signal, most: int = -1) -> Signal:
    """The library's stopping rules have units, so it is given a signal without any."""
    from PyEMD import EMD  # slow to import

    scale = values.std()
    return np.asarray(scale * EMD(MAX_ITERATION=50)(values / scale, max_imf=most))


def _independent(parts: Signal) -> tuple[Signal, Signal]:
    """The sources, and the weight of each in the sum of the parts."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    scale = parts.std()
    parts = parts[parts.std(axis=1) > 1e-6 * scale] / scale
    ica = FastICA(random_state=0, max_iter=100, tol=1e-3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # EEG's own parts are nearly Gaussian
        sources = ica.fit_transform(parts.T).T
    return sources, scale * ica.mixing_.sum(axis=0)


def _without_artefacts(window: Window, sources: Signal, weights: Signal) -> Signal:
    inside, outside = (
        np.mean(sources[:, x] ** 2, axis=1) for x in (window.is_inside, ~window.is_inside)
    )
    return np.asarray(window.values - (weights * (inside > _ARTEFACT_POWER * outside)) @ sources)


def _excess_share(source: Signal, window: Window) -> Signal:
    still = source[~window.is_inside] ** 2
    at_rest = np.minimum(still, 20 * np.median(still)).mean()
    half_period = len(source) / max(1, int(np.diff(source > 0).sum()))
    width = np.clip(half_period, 0.08 * window.rate_hz, 0.3 * window.rate_hz)
    power = scipy.ndimage.gaussian_filter1d(source**2, width)
    return np.asarray(np.clip(1 - _EXCESS * at_rest / (power + 1e-30), 0, 1))


def _without_acceleration(window: Window) -> Window:
    """Only where the artefact is nearly a copy of it; a loose fit would add the sensor's noise."""
    axes, inside = window.axes[:, window.is_inside].T, window.values[window.is_inside]
    axes = axes - np.median(axes, axis=0)
    copy = axes @ np.linalg.lstsq(axes, inside, rcond=0.02)[0]
    if copy @ copy < _FOLLOWED_SHARE * (inside @ inside):
        return window
    values = window.values.copy()
    values[window.is_inside] -= copy
    return replace(window, values=values)


def _gated(window: Window, artefact: Signal) -> Signal:
    """A Wiener filter for each time and frequency, against the spectrum at rest."""
    length = max(16, round(_FRAME_S * window.rate_hz) // 8 * 8)
    stft = scipy.signal.ShortTimeFFT(scipy.signal.windows.hann(length, sym=False), length // 8, 1)
    spectra = stft.stft(window.values)
    is_still = stft.stft(window.is_inside.astype(float))[0].real < 0.02 * length
    at_rest = np.median(np.abs(spectra[:, is_still]) ** 2, axis=1, keepdims=True) / np.log(2)
    total, estimated = (
        scipy.ndimage.gaussian_filter(np.abs(x) ** 2, (0.7, 1.5))
        for x in (spectra, stft.stft(artefact))
    )
    unwanted = np.minimum(estimated, np.maximum(total - _EXCESS * at_rest, 0))
    # An electrode settles slowly, so away from the movement itself anything faster is EEG.
    is_near = scipy.ndimage.maximum_filter1d(window.is_moving, round(2 * _NEAR_S * window.rate_hz))
    is_far = stft.stft(is_near.astype(float))[0].real == 0
    unwanted[np.ix_(stft.f * window.rate_hz > _SETTLING_HZ, is_far)] = 0
    gain = 1 - unwanted / (at_rest + unwanted + 1e-300)
    return np.asarray(stft.istft(spectra * gain, k1=len(window.values)))
