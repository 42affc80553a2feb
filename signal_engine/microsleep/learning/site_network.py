"""A site's own network, trusted as far as it helps on subjects that it was not fitted on."""

from dataclasses import replace
from math import ceil

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.microsleep.features import site
from signal_engine.microsleep.perceptron import BATCH_ROWS, Examples, Network, fit_network

STEPS = 600
PENALTY = 2.0
PLENTY_OF_EXAMPLES = 100_000  # with fewer, the brief network's features would be learned by rote
WITHOUT_ROLE_SHARE = 0.25
TRUSTS = (0.2, 0.4, 0.6, 0.8, 1.0)
NEARLY = 1.15
UNTRIED_TRUST = 0.5
INNER_FOLD_COUNT = 3


def fit_site_network(examples: Examples, subjects: NDArray[np.str_]) -> Network:
    """Examples are in time order within each subject."""
    trust = _best_trust(examples, subjects)
    return replace(_fit(examples), trust=trust, fallback_column=site.EVIDENCE_COLUMN)


def _fit(examples: Examples) -> Network:
    features, random = examples.features.copy(), np.random.default_rng(0)
    for columns in site.COLUMNS_BY_ROLE.values():  # so that it copes when a channel is lost
        features[:, columns] *= random.random((len(features), 1)) >= WITHOUT_ROLE_SHARE
    is_detail = np.arange(features.shape[1]) < site.EVIDENCE_COLUMN
    return fit_network(
        replace(examples, features=features),
        hidden=(32,),
        penalty=PENALTY,
        passes=max(4, round(STEPS / ceil(len(features) / BATCH_ROWS))),
        emphasis=np.where(is_detail, min(1.0, (len(features) / PLENTY_OF_EXAMPLES) ** 0.5), 1.0),
    )


def _best_trust(examples: Examples, subjects: NDArray[np.str_]) -> float:
    """The lowest with nearly the fewest errors. A lone subject is split in time instead."""
    names, groups = np.unique(subjects, return_inverse=True)
    if len(names) == 1:
        groups = np.arange(len(subjects)) * INNER_FOLD_COUNT // len(subjects)
    errors = np.zeros(len(TRUSTS))
    for fold in np.unique(groups % INNER_FOLD_COUNT):
        held = groups % INNER_FOLD_COUNT == fold
        fitted, tested = examples.only(~held), examples.only(held)
        if fitted.asleep.all() or not fitted.asleep.any():
            return UNTRIED_TRUST
        network = _fit(fitted)
        probability = network.classifier.predict_proba(network.scaler.transform(tested.features))
        own = scipy.special.logit(probability[:, 1].astype(np.float64).clip(1e-6, 1 - 1e-6))
        default = tested.features[:, site.SMOOTHED_EVIDENCE_COLUMN]
        blends = (trust * own + (1 - trust) * default for trust in TRUSTS)
        errors += [tested.weights @ ((each > 0) != tested.asleep) for each in blends]
    return TRUSTS[int(np.argmax(errors <= NEARLY * errors.min()))]
