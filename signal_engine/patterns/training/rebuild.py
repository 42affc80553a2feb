"""Fitting the seven shipped recognisers, and measuring them on subjects left out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model import Model, make_model_folder
from signal_engine.core.model_card import Figure, ModelCard
from signal_engine.patterns.cepstra import Bands, cepstra_of
from signal_engine.patterns.device import Device, Fate
from signal_engine.patterns.kinds import ARTEFACTS, Pattern
from signal_engine.patterns.learning.examples import ABSENT, PATTERNS, PRESENT, window_states
from signal_engine.patterns.learning.int8 import to_int8_onnx
from signal_engine.patterns.learning.learn import STEPS, window_figures
from signal_engine.patterns.learning.network import fit_network
from signal_engine.patterns.recogniser import Recogniser
from signal_engine.patterns.simulated import SIMULATORS
from signal_engine.patterns.training.card import shipped_card_of
from signal_engine.patterns.training.windows import (
    RealWindows,
    drawn,
    from_other_amplifiers,
    real_windows,
    with_pattern,
)
from signal_engine.patterns.windows import DEVICE_RATE_HZ
from signal_engine.public_data import credits
from signal_engine.public_data.marked import (
    FOLD_COUNT,
    PATIENTS,
    WAKE_AND_SLEEP,
    folds_of,
    read_sets,
)
from signal_engine.public_data.trials import artefact_windows, blink_windows

_EXAMPLES = 2500
# What also shows a pattern, and so is no example of its absence.
_ALSO_SHOWN_BY = {Pattern.MUSC: (Pattern.TCSZ, Pattern.CHEW), Pattern.SPSW: (Pattern.ABSZ,)}
_REAL_ARTEFACTS = {
    Pattern.EYEM: ("blink", "eye_up", "eye_left"),
    Pattern.CHEW: ("jaw_mov",),
    Pattern.MUSC: ("jaw_cln",),
}

_Windows = NDArray[np.floating]


def train_recognisers(
    folder: Path, output: Path, bands: Bands, report: Callable[[str], object]
) -> list[ModelCard]:
    make_model_folder(output)
    patients = read_sets(folder, *PATIENTS)
    # Ambulatory wake is full of real blinks and chewing that nobody marked.
    quiet = read_sets(folder, *(each for each in WAKE_AND_SLEEP if each != credits.DAYTIME))
    folds = folds_of([*patients, *quiet])
    real = (real_windows(patients, 8000), real_windows(quiet, 8000))
    in_fold = [np.array([folds[each] for each in part.subjects]) for part in real]
    by_fold = []
    for fold in range(FOLD_COUNT):
        report(f"Fitting without fold {fold + 1} of {FOLD_COUNT}.")
        rest = (real[0].only(in_fold[0] != fold), real[1].only(in_fold[1] != fold))
        by_fold.append({key: Recogniser(x) for key, x in fit_all(*rest, bands).items()})
    report("Fitting on all subjects.")
    cards = []
    for pattern, weights in fit_all(*real, bands, [x.fingerprint for x in patients]).items():
        held_out = [each[pattern] for each in by_fold]
        figures = [*_on_left_out(held_out, real, in_fold), *_on_others(Recogniser(weights), folder)]
        if pattern is Pattern.ICTL:
            figures += _of_default_profile(patients, folds, by_fold)
        cards.append(shipped_card_of(pattern, tuple(figures), sha256(weights).hexdigest()))
        Model(weights, cards[-1]).write(output)
    return cards


def fit_all(
    patients: RealWindows, quiet: RealWindows, bands: Bands, fingerprints: Sequence[str] = ()
) -> dict[Pattern, bytes]:
    """The artefact recognisers see no patient, so they cannot leak into the detector's test.

    Fresh simulations and variations even out the classes, so there is no call for SMOTE.
    """
    random = np.random.default_rng(0)

    def varied(windows: NDArray[np.float32]) -> NDArray[np.float32]:
        return cepstra_of(from_other_amplifiers(windows, random), bands)

    between_seizures, fitted = patients.samples_uv[~patients.is_ictal], {}
    everyone = np.concatenate([between_seizures, drawn(quiet.samples_uv, 5000, random)])
    for hosts, patterns in ((quiet.samples_uv, ARTEFACTS), (everyone, {*Pattern} - {*ARTEFACTS})):
        plain = varied(drawn(hosts, 3 * _EXAMPLES, random))
        shown = {
            each: varied(with_pattern(drawn(hosts, _EXAMPLES, random), each, random))
            for each in SIMULATORS
        }
        for pattern in sorted(patterns):
            if pattern is Pattern.ICTL:
                present = varied(np.tile(patients.samples_uv[patients.is_ictal], (3, 1)))
                absent = [plain, varied(between_seizures), *(shown[x][:400] for x in ARTEFACTS)]
            else:
                present, spared = shown[pattern], (pattern, *_ALSO_SHOWN_BY.get(pattern, ()))
                absent = [plain, *(x[:1000] for key, x in shown.items() if key not in spared)]
            cepstra = np.concatenate(
                [*absent, *[present] * round(sum(map(len, absent)) / len(present))]
            )
            network = fit_network(cepstra, np.arange(len(cepstra)) >= sum(map(len, absent)), STEPS)
            own = fingerprints if pattern is Pattern.ICTL else ()
            fitted[pattern] = to_int8_onnx(network, pattern, bands, own)
    return {each: fitted[each] for each in Pattern}


def _figures(data: str, tests: Sequence[tuple[Recogniser, _Windows, _Windows]]) -> Iterator[Figure]:
    """Each test has windows with the pattern, and windows without."""
    truth, scores, energies = [], [], []
    for recogniser, present, absent in tests:
        windows = np.concatenate([present, absent])
        truth.append(np.arange(len(windows)) < len(present))
        scores.append(recogniser.run(cepstra_of(windows, recogniser.bands)))
        energies.append(windows.var(axis=1))
    return window_figures(
        data, np.concatenate(truth), np.concatenate(scores), np.concatenate(energies)
    )


def _on_left_out(
    held_out: Sequence[Recogniser],
    real: tuple[RealWindows, RealWindows],
    in_fold: Sequence[NDArray[np.int64]],
) -> Iterator[Figure]:
    pattern, random = held_out[0].pattern, np.random.default_rng(1)
    simulated, seizures = [], []
    for fold, recogniser in enumerate(held_out):
        patients, quiet = (part.only(own == fold) for part, own in zip(real, in_fold, strict=True))
        ictal, plain = (patients.samples_uv[patients.is_ictal == x] for x in (True, False))
        seizures.append((recogniser, ictal, plain))
        if pattern in SIMULATORS:
            hosts = drawn(quiet.samples_uv, 400, random)
            simulated.append((recogniser, with_pattern(hosts, pattern, random), hosts))
    if simulated:
        yield from _figures("Simulated pattern over real background", simulated)
    if pattern not in ARTEFACTS:
        yield from _figures(f"{' and '.join(PATIENTS)}: seizures of any type", seizures)


def _on_others(recogniser: Recogniser, folder: Path) -> Iterator[Figure]:
    if recogniser.pattern is Pattern.ICTL:
        for name in (credits.ONE_SEIZURE, credits.DELHI):
            real = real_windows(read_sets(folder, name), 10**6)
            ictal, plain = (real.samples_uv[real.is_ictal == x] for x in (True, False))
            yield from _figures(name, [(recogniser, ictal, plain)])
    if labels := _REAL_ARTEFACTS.get(recogniser.pattern):
        windows = artefact_windows(folder, DEVICE_RATE_HZ)
        present = np.concatenate([windows[each] for each in labels])
        data = f"{credits.ARTEFACTS}: {', '.join(labels)} against none"
        yield from _figures(data, [(recogniser, present, windows["none"])])
    if recogniser.pattern is Pattern.EYEM:
        found = recogniser.run(cepstra_of(blink_windows(folder, DEVICE_RATE_HZ), recogniser.bands))
        share = round(float((found >= 0.5).mean()), 3)
        yield Figure(credits.BLINKS, "Sensitivity", share, 0.5, "A coin")


def _of_default_profile(
    patients: Sequence[MarkedRecording],
    folds: Mapping[str, int],
    by_fold: Sequence[Mapping[Pattern, Recogniser]],
) -> Iterator[Figure]:
    truth, is_sent = [], []
    for each in patients:
        device = Device(recognisers=list(by_fold[folds[each.subject]].values()))
        fates = np.concatenate([x.fates for x in device.run(each.recording.channels)], axis=1)
        states = window_states(each.marks, "", fates.shape[1])[:, PATTERNS.index(Pattern.ICTL)]
        truth.append(np.tile(states, len(fates)))
        is_sent.append(fates.ravel() == Fate.SENT)
    states, sent = np.concatenate(truth), np.concatenate(is_sent)
    data, chance = f"{' and '.join(PATIENTS)}: the whole default profile", float(sent.mean())
    for measure, value, baseline in (
        ("Seizure windows sent", sent[states == PRESENT].mean(), chance),
        ("Other windows dropped", 1 - sent[states == ABSENT].mean(), 1 - chance),
    ):
        yield Figure(data, measure, round(float(value), 3), round(baseline, 3), "Sending at random")
