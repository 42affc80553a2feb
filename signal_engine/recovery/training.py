"""Rebuilding the shipped priors from the public data sets."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from hashlib import sha256
from io import BytesIO
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model import make_model_folder
from signal_engine.core.model_card import Evidence, Figure, ModelCard
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.simulated import SIMULATORS
from signal_engine.patterns.training.windows import (
    RealWindows,
    drawn,
    from_other_amplifiers,
    real_windows,
    with_pattern,
)
from signal_engine.patterns.windows import WINDOW_S, read_windows
from signal_engine.public_data import credits
from signal_engine.public_data.marked import (
    FOLD_COUNT,
    PATIENTS,
    WAKE_AND_SLEEP,
    folds_of,
    read_sets,
)
from signal_engine.recovery.bsbl import bsbl_for
from signal_engine.recovery.matrices import Codec, Matrix, matrix_for
from signal_engine.recovery.packets import measure, resized
from signal_engine.recovery.prior import GENERAL, MODEL_NAME, PriorRecovery
from signal_engine.recovery.recovering import GENERAL_BASIS
from signal_engine.recovery.similarity import ssim

COMPONENT_COUNT = 24

_WINDOWS = 6000
_ROUNDS = 20
_FLOOR = 1e-5  # of a window's mean power in a coefficient

_Prior = NDArray[np.float16]


def fit_prior(windows: NDArray[np.floating]) -> _Prior:
    """By expectation-maximisation with hard choices, since a window leaves no doubt."""
    centred = windows - windows.mean(axis=1, keepdims=True)
    powers = scipy.fft.dct(centred.astype(np.float64), norm="ortho")[:, 1:] ** 2
    powers = powers / powers.mean(axis=1, keepdims=True) + _FLOOR
    seeds = np.random.default_rng(0).choice(len(powers), COMPONENT_COUNT, replace=False)
    variances = scipy.ndimage.uniform_filter1d(powers[seeds], 21)
    for _ in range(_ROUNDS):
        gains = powers @ (1 / variances).T / powers.shape[1]
        costs = np.log(gains) + np.log(variances).mean(axis=1)
        best = costs.argmin(axis=1)
        for component in range(COMPONENT_COUNT):
            rows = np.flatnonzero(best == component)
            if len(rows) < 20:  # it takes over half of the largest
                rows = np.flatnonzero(best == np.bincount(best).argmax())
                rows = rows[np.argsort(powers[rows, :24].sum(axis=1))[: len(rows) // 2]]
            mean = (powers[rows] / gains[rows, best[rows], None]).mean(axis=0)
            variances[component] = scipy.ndimage.uniform_filter1d(mean / mean.mean(), 3)
    # The mean is sent apart, so the first coefficient is zero.
    padded = np.pad(variances, ((0, 0), (1, 0)), constant_values=_FLOOR)
    return np.asarray(np.log(padded), np.float16)


def fit_priors(real: RealWindows, names: Sequence[str]) -> dict[str, _Prior]:
    """Each sees other windows too, because the recogniser may be wrong."""
    random = np.random.default_rng(0)
    background = real.samples_uv[~real.is_ictal]
    own: dict[str, NDArray[np.float32]] = {
        pattern: with_pattern(drawn(background, _WINDOWS // 2, random), pattern, random)
        for pattern in SIMULATORS
    }
    simulated = drawn(np.concatenate(list(own.values())), len(real.samples_uv) // 4, random)
    own[Pattern.ICTL] = real.samples_uv[real.is_ictal]
    own[GENERAL] = np.concatenate([real.samples_uv, simulated])
    priors = {}
    for name in names:
        windows = np.concatenate([drawn(own[x], _WINDOWS // 2, random) for x in (name, GENERAL)])
        windows[::2] = from_other_amplifiers(windows[::2], random)
        priors[str(name)] = fit_prior(windows)
    return priors


def train_priors(folder: Path, output: Path, report: Callable[[str], object]) -> ModelCard:
    make_model_folder(output)
    patients = read_sets(folder, *PATIENTS)
    recordings = [*patients, *read_sets(folder, *WAKE_AND_SLEEP)]
    real = _joined(real_windows(patients, 8000), real_windows(recordings[len(patients) :], 6000))
    report(f"Fitting a prior for each pattern on {len(real.subjects):,} real windows.")
    priors, file = fit_priors(real, [GENERAL, *Pattern]), BytesIO()
    np.savez(file, allow_pickle=False, **priors)
    report("Testing.")
    figures = (*_on_epochs(folder, priors[GENERAL]), *_on_seizures(recordings, real))
    card = _card(figures, sha256(file.getvalue()).hexdigest())
    (output / f"{MODEL_NAME}.npz").write_bytes(file.getvalue())
    (output / f"{MODEL_NAME}.json").write_text(card.to_json(), encoding="utf-8")
    return card


def _joined(*parts: RealWindows) -> RealWindows:
    return RealWindows(*map(np.concatenate, zip(*(vars(x).values() for x in parts), strict=True)))


def _on_epochs(folder: Path, prior: _Prior) -> Iterator[Figure]:
    with np.load(folder / credits.EPOCHS / "eeglab_epochs.npz") as stored:
        windows = stored["x"].reshape(-1, stored["x"].shape[2])
    for factor in (2, 4):
        yield from _figures(f"{credits.EPOCHS} at 128 Hz, {factor}×", [(windows, prior)], factor)


def _on_seizures(recordings: Sequence[MarkedRecording], real: RealWindows) -> Iterator[Figure]:
    folds = folds_of(recordings)
    in_fold = np.array([folds[each] for each in real.subjects])
    priors = [fit_priors(real.only(in_fold != x), [GENERAL])[GENERAL] for x in range(FOLD_COUNT)]
    seizures = [x for x in recordings if x.source == credits.SIENA and x.name.endswith("seizure")]
    for rate_hz in (500, 250):
        by_fold: dict[int, list[NDArray[np.float64]]] = {}
        for each in seizures:
            whole = range(int(each.recording.duration_s // WINDOW_S))
            by_fold.setdefault(folds[each.subject], []).extend(
                read_windows(channel, whole, rate_hz).samples for channel in each.recording.channels
            )
        tests = [(np.concatenate(parts), priors[fold]) for fold, parts in by_fold.items()]
        yield from _figures(f"{credits.SIENA} seizures at {rate_hz} Hz, 4×", tests, 4)


def _figures(
    data: str, tests: Sequence[tuple[NDArray[np.floating], _Prior]], factor: int
) -> Iterator[Figure]:
    """BSBL is slow, so it gets every tenth window."""
    scores: dict[str, list[NDArray[np.float64]]] = {}
    for windows, prior in tests:
        for codec in Codec:
            matrix = matrix_for(codec, windows.shape[1], factor)
            for name, (step, recover) in _methods(matrix, prior).items():
                scores.setdefault(name, []).append(_scored(windows[::step], matrix, recover))
    means = {name: round(float(np.nanmean(np.concatenate(x))), 3) for name, x in scores.items()}
    baseline = means.pop(Codec.DECIMATE.words)
    for name, mean in reversed(means.items()):
        yield Figure(data, f"SSIM: {name}", mean, baseline, Codec.DECIMATE.words.capitalize())


_Recover = Callable[[NDArray[np.float32]], NDArray[np.floating]]


def _methods(matrix: Matrix, prior: _Prior) -> Mapping[str, tuple[int, _Recover]]:
    if matrix.codec is Codec.DECIMATE:
        return {matrix.codec.words: (1, lambda counts: resized(counts, matrix.samples))}
    return {
        f"BSBL, {matrix.codec}": (10, bsbl_for(matrix, GENERAL_BASIS).recover),
        f"prior, {matrix.codec}": (1, PriorRecovery(matrix, prior).recover),
    }


def _scored(
    windows: NDArray[np.floating], matrix: Matrix, recover: _Recover
) -> NDArray[np.float64]:
    sent = [measure(each, matrix) for each in windows]
    recovered = recover(np.array([each.counts for each in sent], np.float32))
    scales, offsets = np.array([(each.scale, each.offset) for each in sent]).T[:, :, None]
    return ssim(windows, recovered * scales + offsets)


def _card(figures: tuple[Figure, ...], weights_sha256: str) -> ModelCard:
    return ModelCard(
        name=MODEL_NAME,
        version="1.0",
        evidence=Evidence.THIS_TASK,
        purpose="Recovers a window of 3 s from its compressed measurements.",
        channels="One biopotential channel, at any rate and in any unit.",
        method=f"For each pattern, and for windows without one, {COMPONENT_COUNT} spectra: a "
        "mixture of Gaussians, diagonal in the DCT. The one that best explains the measurements "
        "gives the estimate. They are fitted on real windows, with simulated patterns, noise and "
        "mains added to some.",
        evaluation=f"Nothing was fitted on {credits.EPOCHS}. The seizures are tested in "
        f"{FOLD_COUNT} folds by patient. Every window gets the prior for windows without a "
        f"pattern; BSBL gets {GENERAL_BASIS} and every tenth window.",
        training_data=tuple(credits.CREDITS[each] for each in (*PATIENTS, *WAKE_AND_SLEEP)),
        test_data=(credits.CREDITS[credits.EPOCHS],),
        figures=figures,
        limits=(
            "A recovered window is an estimate. Muscle activity and sharp peaks are smoothed.",
            "No training data has real signal above 80 Hz, and none is from the ear.",
            "The priors for the six named patterns are fitted on simulations of them.",
            "Signal that was resampled upwards flatters every method.",
        ),
        rebuild_command="auricle train recovery FOLDER",
        sha256=weights_sha256,
    )
