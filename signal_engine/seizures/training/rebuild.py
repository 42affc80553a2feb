"""The shipped detector: fitted, set to its operating points, and measured on subjects left out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np

from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model import Model
from signal_engine.core.model_card import Evidence, Figure, ModelCard
from signal_engine.core.recording import Recording
from signal_engine.patterns.device import Device
from signal_engine.public_data import credits
from signal_engine.public_data.marked import (
    FOLD_COUNT,
    PATIENTS,
    WAKE_AND_SLEEP,
    folds_of,
    read_sets,
)
from signal_engine.recovery.assembly import round_trip
from signal_engine.seizures.detector import eeg_channels
from signal_engine.seizures.episodes import find_episodes
from signal_engine.seizures.evaluation import Case, Scored, case_of, figures_of, scored_by
from signal_engine.seizures.training.examples import joined, training_rows
from signal_engine.seizures.training.fitting import Levels, fit_trees, to_onnx
from signal_engine.seizures.trees import EXCERPT, LONG, MODEL_NAME, MODES, Trees, mode_for

EDGE_SPECIFICITY = 0.87
FALSE_ALARMS_PER_HOUR = 0.5

_EXTERNAL = (credits.ONE_SEIZURE, credits.DELHI, credits.HELD_OUT)
_Score = Callable[[Case, str], Scored]


def rebuild(folder: Path, report: Callable[[str], object]) -> Model:
    patients, others = read_sets(folder, *PATIENTS), read_sets(folder, *WAKE_AND_SLEEP)
    external, folds = read_sets(folder, *_EXTERNAL), folds_of([*patients, *others])
    report("Measuring the recordings.")
    rows = list(training_rows(patients, others, folds))
    cut, whole, quiet = (list(map(case_of, x)) for x in (patients, joined(patients), others))
    fitted = []
    for fold in range(FOLD_COUNT + 1):  # the last leaves out nobody
        report(f"Fitting {fold + 1} of {FOLD_COUNT + 1}.")
        rest = [each for each in rows if folds[each.subject] != fold]
        fitted.append({mode: fit_trees(rest, mode) for mode in MODES})

    def scorer(levels: Mapping[str, Levels]) -> _Score:
        trees = [Trees(to_onnx(each, levels)) for each in fitted]
        return lambda case, mode: scored_by(trees[folds.get(case.marked.subject, -1)], case, mode)

    report("Testing.")
    levels = _levels(scorer(dict.fromkeys(MODES, Levels())), cut, whole, quiet)
    score = scorer(levels)
    figures = (
        *_on_patients(score, cut, whole),
        *_by_source(score, [*map(case_of, external), *quiet]),
        *_on_recovered(score, joined(patients)),
        *_on_what_is_sent(score, [x for x in external if x.source != credits.DELHI]),
    )
    weights = to_onnx(fitted[-1], levels, [each.fingerprint for each in (*patients, *others)])
    return Model(weights, _card(figures, sha256(weights).hexdigest()))


def _levels(
    score: _Score, cut: Sequence[Case], whole: Sequence[Case], quiet: Sequence[Case]
) -> dict[str, Levels]:
    edges = {}
    for mode, cases in ((EXCERPT, cut), (LONG, whole)):
        background = np.concatenate([score(x, mode).log_odds[~x.truth] for x in cases])
        edges[mode] = float(np.nanquantile(background, EDGE_SPECIFICITY))
    long = [score(x, LONG).log_odds for x in quiet if mode_for(x.channels[0]) == LONG]
    peaks = sorted(each.log_odds for x in long for each in find_episodes(x, edges[LONG]))
    allowed = int(FALSE_ALARMS_PER_HOUR * sum(np.isfinite(x).sum() for x in long) / 3600)
    excerpt = Levels(edges[EXCERPT] + 0.25, edges[EXCERPT])
    return {LONG: Levels(peaks[-allowed - 1], edges[LONG]), EXCERPT: excerpt}


def _on_patients(score: _Score, cut: Sequence[Case], whole: Sequence[Case]) -> Iterator[Figure]:
    yield from figures_of(" and ".join(PATIENTS), [score(each, "") for each in cut])
    yield from (each for each in _by_source(score, cut) if each.measure.startswith("AUC"))
    data = "The same, each seizure behind its background, as a long recording"
    yield from figures_of(data, [score(each, LONG) for each in whole])


def _by_source(score: _Score, cases: Sequence[Case]) -> Iterator[Figure]:
    for source in dict.fromkeys(each.marked.source for each in cases):
        yield from figures_of(source, [score(x, "") for x in cases if x.marked.source == source])


def _on_recovered(score: _Score, patients: Sequence[MarkedRecording]) -> Iterator[Figure]:
    device = Device(factor_for_all=4)
    recovered = (replace(x, recording=round_trip(x.recording, device)) for x in patients)
    data = "Each seizure behind its background, every window recovered from 4×"
    yield from figures_of(data, [score(case_of(each), "") for each in recovered])


def _on_what_is_sent(score: _Score, external: Sequence[MarkedRecording]) -> Iterator[Figure]:
    """Only the external sets, since the device's own recogniser has seen the patients."""
    sent = (
        replace(
            each,
            recording=round_trip(Recording(tuple(eeg_channels(each.recording))), Device()),
            source=f"{each.source}, only what the default profile sends",
        )
        for each in external
    )
    return _by_source(score, list(map(case_of, sent)))


def _card(figures: tuple[Figure, ...], weights_sha256: str) -> ModelCard:
    return ModelCard(
        name=MODEL_NAME,
        version="1.0",
        evidence=Evidence.THIS_TASK,
        purpose="Proposes seizures in EEG, for an expert to confirm or reject.",
        channels="Any number of EEG or mixed channels at 50 Hz or more, raw or recovered.",
        method="Boosted trees read each second of each channel: band powers, rhythm, wave shape, "
        "the rise over the channel's own quiet, and the eye, chewing and muscle recognisers. One "
        "set is for long recordings; the other, for those under 15 min or mostly gaps, also reads "
        "amplitude. They are fitted on real seizures, varied and mixed with real wake and sleep, "
        "and on some simulated absences, tonic-clonic seizures, artefacts and noise. The "
        "strongest channels count most.",
        evaluation=f"The training sets are tested in {FOLD_COUNT} folds by subject. The design and "
        "the thresholds were chosen on those same folds, which flatters them a little. Nothing was "
        f"fitted on {', '.join(_EXTERNAL)}. A window's score draws on some 10 s either side, and "
        "on the recording's quiet. A seizure is found if an event overlaps it.",
        training_data=tuple(credits.CREDITS[each] for each in (*PATIENTS, *WAKE_AND_SLEEP)),
        test_data=tuple(credits.CREDITS[each] for each in _EXTERNAL),
        figures=figures,
        limits=(
            "It has seen scalp EEG of 22 patients, and none from the ear.",
            "No long EEG of a patient with epilepsy was at hand. The false alarms are those of "
            "people without it; interictal discharges and restless nights will raise more.",
            "It has seen absence seizures only in simulation. One of a few seconds may be missed.",
            "An event's start and end can each be some seconds off, which matters for brief ones.",
            "A seizure that fills most of half an hour is taken for the background.",
            "In a recording of which only the patterns were sent, it cannot see the background, "
            "and raises more false alarms.",
            "The pattern that it names for an event comes from recognisers fitted on simulations.",
        ),
        rebuild_command="auricle train seizures FOLDER",
        sha256=weights_sha256,
    )
