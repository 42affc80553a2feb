"""Fit both networks, on every subject or with some held out, and set the operating point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from signal_engine.microsleep.evidence import weigh_evidence
from signal_engine.microsleep.layouts import BRIEF, SUSTAINED
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.perceptron import Network, fit_network, to_onnx
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.microsleep.training.brief_examples import brief_examples
from signal_engine.microsleep.training.datasets import Corpus, EpochRecord, as_epochs
from signal_engine.microsleep.training.scorings import Scoring, log_odds_of
from signal_engine.microsleep.training.spoilt import spoilt_records
from signal_engine.microsleep.training.sustained_examples import sustained_examples
from signal_engine.onnx_writing import serialise
from signal_engine.public_data.credits import DAYTIME, RESTING

FOLD_COUNT = 5
FALSE_MICROSLEEPS_PER_HOUR = 1.3  # with false sleep of any length counted too
SPOILT_RECORDS_PER_SOURCE = 200
OFFSETS = tuple(tenths / 10 for tenths in range(5, -16, -1))


@dataclass(frozen=True)
class Fitted:
    brief: Network
    sustained: Network
    fitted_on: tuple[str, ...]

    def to_onnx(self, offset: float) -> bytes:
        model = to_onnx({BRIEF: replace(self.brief, offset=offset), SUSTAINED: self.sustained})
        return serialise(model, self.fitted_on)


@dataclass(frozen=True)
class Fold:
    """Subjects, and a model for which they set neither the weights nor the offset."""

    unseen: Corpus
    model: Networks


@dataclass(frozen=True)
class FalseAlarms:
    """False microsleeps in one wake recording, at each of `OFFSETS`."""

    source: str
    subject: str
    hours: float
    counts: Mapping[float, int]


def fit_networks(corpus: Corpus) -> Fitted:
    random = np.random.default_rng(0)
    spoilt = spoilt_records(corpus.raw, SPOILT_RECORDS_PER_SOURCE, random)
    epochs = [
        *corpus.table,
        *(each for raw in chain(corpus.raw, spoilt) for each in as_epochs(raw)),
    ]
    return Fitted(
        fit_network(brief_examples(corpus, random), hidden=(96, 32), penalty=0.1),
        fit_sustained(epochs),
        corpus.fingerprints,
    )


def fit_sustained(records: Sequence[EpochRecord]) -> Network:
    examples = sustained_examples(records, np.random.default_rng(0))
    return fit_network(examples, hidden=(64,), penalty=0.5)


def cross_validate(corpus: Corpus, report: Callable[[str], None]) -> tuple[list[Fold], float]:
    """Return the folds, and the offset for a model fitted on every subject."""
    groups = split_subjects(corpus)
    everyone = set().union(*groups)
    fitted, alarms = [], []
    for number, unseen in enumerate(groups, 1):
        report(f"Fitting fold {number} of {len(groups)}")
        fitted.append(fit_networks(corpus.of_subjects(everyone - unseen)))
        alarms += _false_alarms(corpus.of_subjects(unseen), Networks(fitted[-1].to_onnx(0.0)))
    folds = []
    for unseen, networks in zip(groups, fitted, strict=True):
        offset = choose_offset([each for each in alarms if each.subject not in unseen])
        folds.append(Fold(corpus.of_subjects(unseen), Networks(networks.to_onnx(offset))))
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


def _false_alarms(unseen: Corpus, model: Networks) -> list[FalseAlarms]:
    alarms = []
    for record in unseen.raw:
        if record.source in (DAYTIME, RESTING):
            plain = log_odds_of(record, model)
            shifted = {at: weigh_evidence(replace(plain, brief=plain.brief + at)) for at in OFFSETS}
            scorings = {at: Scoring(record, sleep_probability(shifted[at])) for at in OFFSETS}
            counts = {at: each.episode_count for at, each in scorings.items()}
            hours = scorings[0.0].scorable_hours
            alarms.append(FalseAlarms(record.source, record.subject, hours, counts))
    return alarms
