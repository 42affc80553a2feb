"""Fit both networks, on every subject or with some held out, and set the operating point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from signal_engine.microsleep.log_odds import LogOdds
from signal_engine.microsleep.model import BRIEF, SUSTAINED, Model
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.microsleep.training.brief_examples import brief_examples
from signal_engine.microsleep.training.datasets import DAYTIME, RESTING, Corpus
from signal_engine.microsleep.training.network import Network, fit_network, to_onnx
from signal_engine.microsleep.training.scorings import Scoring, log_odds_of
from signal_engine.microsleep.training.sustained_examples import sustained_examples

FOLD_COUNT = 5
FALSE_MICROSLEEPS_PER_HOUR = 1.5
OFFSETS = tuple(tenths / 10 for tenths in range(5, -16, -1))


@dataclass(frozen=True)
class Networks:
    brief: Network
    sustained: Network

    def to_onnx(self, offset: float) -> bytes:
        return to_onnx({BRIEF: replace(self.brief, offset=offset), SUSTAINED: self.sustained})


@dataclass(frozen=True)
class Fold:
    """Subjects, and a model for which they set neither the weights nor the offset."""

    unseen: Corpus
    model: Model


@dataclass(frozen=True)
class FalseAlarms:
    """False microsleeps in one wake recording, at each of `OFFSETS`."""

    source: str
    subject: str
    hours: float
    counts: Mapping[float, int]


def fit_networks(corpus: Corpus) -> Networks:
    random = np.random.default_rng(0)
    return Networks(
        fit_network(brief_examples(corpus, random), hidden=(64, 24), penalty=0.1),
        fit_network(sustained_examples(corpus, random), hidden=(32,), penalty=0.5),
    )


def cross_validate(corpus: Corpus, report: Callable[[str], None]) -> tuple[list[Fold], float]:
    """Return the folds, and the offset for a model fitted on every subject."""
    groups = split_subjects(corpus)
    everyone = set().union(*groups)
    fitted, alarms = [], []
    for number, unseen in enumerate(groups, 1):
        report(f"Fitting fold {number} of {len(groups)}")
        fitted.append(fit_networks(corpus.of_subjects(everyone - unseen)))
        alarms += _false_alarms(corpus.of_subjects(unseen), Model(fitted[-1].to_onnx(0.0)))
    folds = []
    for unseen, networks in zip(groups, fitted, strict=True):
        offset = choose_offset([each for each in alarms if each.subject not in unseen])
        folds.append(Fold(corpus.of_subjects(unseen), Model(networks.to_onnx(offset))))
    return folds, choose_offset(alarms)


def split_subjects(corpus: Corpus) -> list[set[str]]:
    """Deal each set's subjects round the folds. A person who is in two sets is dealt once."""
    members = [(each.source, each.subject) for each in corpus.raw]
    members += [(each.source, each.subject) for each in corpus.table]
    fold_of: dict[str, int] = {}
    for _, subject in dict.fromkeys(members):
        fold_of.setdefault(subject, len(fold_of) % FOLD_COUNT)
    return [{name for name, at in fold_of.items() if at == fold} for fold in range(FOLD_COUNT)]


def choose_offset(alarms: Sequence[FalseAlarms]) -> float:
    """The most sensitive offset that keeps to `FALSE_MICROSLEEPS_PER_HOUR` in every wake set."""

    def per_hour(source: str, offset: float) -> float:
        chosen = [each for each in alarms if each.source == source]
        return sum(each.counts[offset] for each in chosen) / sum(each.hours for each in chosen)

    sources = {each.source for each in alarms}
    for offset in sorted(OFFSETS, reverse=True):
        if all(per_hour(source, offset) <= FALSE_MICROSLEEPS_PER_HOUR for source in sources):
            return offset
    return min(OFFSETS)


def _false_alarms(unseen: Corpus, model: Model) -> list[FalseAlarms]:
    alarms = []
    for record in unseen.raw:
        if record.source in (DAYTIME, RESTING):
            plain = log_odds_of(record, model)
            shifted = {at: LogOdds(plain.brief + at, plain.sustained) for at in OFFSETS}
            scorings = {at: Scoring(record, sleep_probability(shifted[at])) for at in OFFSETS}
            counts = {at: each.microsleep_count for at, each in scorings.items()}
            hours = scorings[0.0].scorable_hours
            alarms.append(FalseAlarms(record.source, record.subject, hours, counts))
    return alarms
