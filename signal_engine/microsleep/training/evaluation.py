"""The figures on the model card, each beside the trivial rule's on the same data."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from signal_engine.agreement import Confusion, area_under_roc
from signal_engine.core.model_card import Figure
from signal_engine.core.recording import Recording
from signal_engine.microsleep.features.sustained import COLUMN_NAMES, FAST, in_context
from signal_engine.microsleep.layouts import SUSTAINED
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.scorer import score_seconds
from signal_engine.microsleep.training.artefacts import SIMULATORS, Simulator
from signal_engine.microsleep.training.datasets import (
    SLEEP_STAGES,
    WAKE,
    Corpus,
    EpochRecord,
    RawRecord,
)
from signal_engine.microsleep.training.fitting import Fold
from signal_engine.microsleep.training.scorings import (
    Scoring,
    score_by_model,
    score_by_rule,
)
from signal_engine.microsleep.training.splices import BRIEF_S, LASTING_S, spliced_records
from signal_engine.microsleep.training.spoilt import spoilt_records
from signal_engine.microsleep.trivial_rule import TRIVIAL_RULE
from signal_engine.preprocessing import runs_of
from signal_engine.public_data.credits import DAYTIME, HELD_OUT, NIGHTS, RESTING, TABLE

Measure = Callable[[Sequence[Scoring]], float]

EDGE_TOLERANCE_S = 2
SPOILT_PER_FOLD = 12


def confusion(scorings: Sequence[Scoring], sleep_stages: Sequence[str]) -> Confusion:
    """Wake against the given stages, over scorable seconds."""
    stages = np.concatenate([each.record.stages[each.scorable] for each in scorings])
    called = np.concatenate([each.asleep[each.scorable] for each in scorings])
    kept = np.isin(stages, (WAKE, *sleep_stages))
    return Confusion.between(stages[kept] != WAKE, called[kept])


def microsleeps_per_hour(scorings: Sequence[Scoring]) -> float:
    """Longer sleep counts too."""
    hours = sum(each.scorable_hours for each in scorings)
    return sum(each.episode_count for each in scorings) / hours


def share_found(scorings: Sequence[Scoring], *, tolerance_s: float = np.inf) -> float:
    """The share of true episodes that a scored one overlaps, with both ends within tolerance."""
    found = []
    for scoring in scorings:
        scored = runs_of(scoring.asleep)
        for true in runs_of(scoring.record.stages != WAKE):
            errors_s = [
                max(abs(each.start - true.start), abs(each.stop - true.stop))
                for each in scored
                if each.start < true.stop and true.start < each.stop
            ]
            found.append(any(error <= tolerance_s for error in errors_s))
    return float(np.mean(found))


STAGE_MEASURES: dict[str, Measure] = {
    "wake specificity": lambda scored: confusion(scored, ()).specificity,
    "N1 sensitivity": lambda scored: confusion(scored, ("N1",)).sensitivity,
    "mean of wake specificity and N1 sensitivity": (
        lambda scored: confusion(scored, ("N1",)).balanced_accuracy
    ),
    "N2 sensitivity": lambda scored: confusion(scored, ("N2",)).sensitivity,
    "N3 sensitivity": lambda scored: confusion(scored, ("N3",)).sensitivity,
    "kappa, wake against sleep": lambda scored: confusion(scored, SLEEP_STAGES).kappa,
}
WAKE_MEASURES: dict[str, Measure] = {
    "false microsleeps an hour": microsleeps_per_hour,
    "wake specificity": STAGE_MEASURES["wake specificity"],
}
SPLICE_MEASURES: dict[str, Measure] = {
    "share found": share_found,
    f"share found with both ends within {EDGE_TOLERANCE_S} s": partial(
        share_found, tolerance_s=EDGE_TOLERANCE_S
    ),
}


def held_out_figures(records: Sequence[RawRecord], model: Networks) -> Iterator[Figure]:
    scorings = [Scoring(x, score_seconds(x.recording, model).probability) for x in records]
    return figures_of(f"{HELD_OUT}, each second", scorings, STAGE_MEASURES)


def cross_validated_figures(folds: Sequence[Fold]) -> Iterator[Figure]:
    def scored(select: Callable[[Corpus], Iterable[RawRecord]]) -> list[Scoring]:
        return [score_by_model(each, fold.model) for fold in folds for each in select(fold.unseen)]

    nights = [(each, fold.model) for fold in folds for each in fold.unseen.table]
    yield from onset_figures(nights)
    yield from onset_figures(nights, is_narrow=True)
    yield from figures_of(f"{NIGHTS}, whole nights, each second", scored(_nights), STAGE_MEASURES)
    for source in (DAYTIME, RESTING):
        yield from figures_of(source, scored(partial(_from_source, source=source)), WAKE_MEASURES)
    yield from figures_of(
        f"{RESTING}, one channel at a time", scored(_lone_channels), WAKE_MEASURES
    )
    for stage in ("N1", "N2", "N3"):
        data = f"spliced signal: {BRIEF_S[0]} to {BRIEF_S[-1]} s of {stage} set into wake"
        yield from figures_of(data, scored(partial(spliced_records, stage=stage)), SPLICE_MEASURES)
    for stage in ("N1", "N2"):
        scorings = scored(partial(spliced_records, stage=stage, lengths_s=LASTING_S))
        data = f"spliced signal: {LASTING_S[0]} s of {stage} set into wake"
        yield from figures_of(data, scorings, {"share found": share_found})
    for name, simulator in SIMULATORS.items():
        scorings = scored(partial(_spoilt, simulator=simulator))
        measures = {"wake specificity": STAGE_MEASURES["wake specificity"]}
        yield from figures_of(f"real wake with simulated {name}, one channel", scorings, measures)


def figures_of(
    data: str, scorings: Sequence[Scoring], measures: Mapping[str, Measure]
) -> Iterator[Figure]:
    by_rule = [score_by_rule(each.record) for each in scorings]
    for name, measure in measures.items():
        yield _figure(data, name, measure(scorings), measure(by_rule))


def _figure(data: str, measure: str, value: float, baseline_value: float) -> Figure:
    return Figure(data, measure, round(value, 3), round(baseline_value, 3), TRIVIAL_RULE)


def _from_source(corpus: Corpus, source: str) -> Iterator[RawRecord]:
    return (each for each in corpus.raw if each.source == source)


def _nights(corpus: Corpus) -> Iterator[RawRecord]:
    """The records that hold light sleep as signal, not only in their hypnogram."""
    for record in _from_source(corpus, NIGHTS):
        if (record.spectra[0].scorable & (record.stages == "N1")).any():
            yield record


def _spoilt(corpus: Corpus, simulator: Simulator) -> Iterator[RawRecord]:
    awake = [each for each in corpus.raw if each.source in (DAYTIME, RESTING)]
    return spoilt_records(awake, SPOILT_PER_FOLD, np.random.default_rng(1), [simulator])


def _lone_channels(corpus: Corpus) -> Iterator[RawRecord]:
    for record in _from_source(corpus, RESTING):
        for channel in record.recording.channels:
            yield replace(record, recording=Recording((channel,)))


def onset_figures(
    nights: Iterable[tuple[EpochRecord, Networks]], *, is_narrow: bool = False
) -> Iterator[Figure]:
    """On cassette nights. The table has no raw signal, so this tests the sustained network."""
    rows = []
    for night, model in nights:
        if night.subject.startswith("SC"):
            described = night.described.copy()
            described[:, FAST] *= not is_narrow
            by_model = model.run(SUSTAINED, in_context(described))
            by_rule = -described[:, COLUMN_NAMES.index("alpha/theta")]
            near = np.stack([night.stages == "N1", by_model, by_rule], axis=1)[night.near_onset]
            rows.append(near[np.isin(night.stages[night.near_onset], (WAKE, "N1"))])
    if not rows:
        return
    truth, *scores = np.vstack(rows).T
    data = f"{TABLE}, wake against N1 within 20 min of sleep onset, sustained network"
    data += " without the fast bands, as at 50 Hz" if is_narrow else ""
    yield _figure(data, "AUC", *(area_under_roc(truth, each) for each in scores))
    yield _figure(data, "kappa", *(Confusion.between(truth, each > 0).kappa for each in scores))
