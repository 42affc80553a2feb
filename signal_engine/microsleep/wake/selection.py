"""The three ways of choosing features. Each returns the columns that it keeps."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.feature_selection import RFE, SelectFromModel
from sklearn.linear_model import RidgeClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

KEPT_BY_ELIMINATION = 24
L1_STRENGTH = 30.0  # the weight of the loss, summed over all examples, against the penalty
FEWEST_KEPT = 4


def _by_elimination(_count: int) -> RFE:
    return RFE(RidgeClassifier(), n_features_to_select=KEPT_BY_ELIMINATION, step=2)


def _by_l1(count: int) -> SelectFromModel:
    model = LinearSVC(penalty="l1", C=L1_STRENGTH / count, tol=1e-2, max_iter=5000, random_state=0)
    return SelectFromModel(model)


def _by_trees(_count: int) -> SelectFromModel:
    return SelectFromModel(ExtraTreesClassifier(50, min_samples_leaf=3, random_state=0))


_SELECTORS: Mapping[str, Callable[[int], RFE | SelectFromModel]] = {
    "rfe": _by_elimination,
    "l1": _by_l1,
    "trees": _by_trees,
}


def select_features(
    selector: str, features: NDArray[np.float32], asleep: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """If next to nothing tells the states apart, every column that varies is kept."""
    varying = np.flatnonzero(np.ptp(features, axis=0) > 0)
    scaled = StandardScaler().fit_transform(features[:, varying].astype(np.float64))
    kept = varying[_SELECTORS[selector](len(asleep)).fit(scaled, asleep).get_support()]
    return np.asarray(kept if len(kept) >= FEWEST_KEPT else varying, np.int64)
