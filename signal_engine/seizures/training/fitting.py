"""Fitting the two sets of trees, and writing them as one ONNX file."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from onnx import NodeProto, TensorProto, helper
from sklearn.ensemble import HistGradientBoostingClassifier

from signal_engine.onnx_writing import finish_model, serialise
from signal_engine.seizures.training.examples import FAULTY, MIXED, OTHER, PATIENT, SIMULATED, Rows
from signal_engine.seizures.trees import EDGE_KEY, EXCERPT, LONG

# What each kind's background and seizures weigh in all. Long recordings are mostly background.
_WEIGHTS = {
    LONG: {
        PATIENT: (1, 1),
        MIXED: (0.2, 0.2),
        SIMULATED: (0.15, 0.1),
        FAULTY: (0.15, 0),
        OTHER: (1.5, 0),
    },
    EXCERPT: {
        PATIENT: (1, 1),
        MIXED: (0.1, 0.1),
        SIMULATED: (0.1, 0.06),
        FAULTY: (0.15, 0),
        OTHER: (0.3, 0),
    },
}
_EVENNESS = 0.7  # at 1, every subject would weigh the same however little there is of them


@dataclass(frozen=True)
class Levels:
    """In the trees' own log-odds."""

    alarm: float = 0.0
    edge: float = 0.0


def fit_trees(rows: Sequence[Rows], mode: str) -> Any:
    chosen = [each for each in rows if each.is_for_long == (mode == LONG)]
    groups = [(x.kind, x.subject, label) for x in chosen for label in x.is_seizure.tolist()]
    counts, totals = Counter(groups), Counter[tuple[str, bool]]()
    for (kind, _, label), count in counts.items():
        totals[kind, label] += count ** (1 - _EVENNESS)
    by_group = {
        group: count**-_EVENNESS * _WEIGHTS[mode][group[0]][group[2]] / totals[group[0], group[2]]
        for group, count in counts.items()
    }
    weights = np.array([by_group[each] for each in groups])
    classifier = HistGradientBoostingClassifier(
        max_iter=150,
        max_depth=6,
        max_features=0.15,
        min_samples_leaf=150,
        l2_regularization=30,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    )
    inputs, labels = np.concatenate([x.inputs for x in chosen]), [each[2] for each in groups]
    return classifier.fit(inputs[::2], labels[::2], sample_weight=weights[::2] / weights.mean())


def to_onnx(
    fitted: Mapping[str, Any], levels: Mapping[str, Levels], fingerprints: Iterable[str] = ()
) -> bytes:
    graph = helper.make_graph([], "seizures", [], [])
    for mode, classifier in fitted.items():
        graph.node.append(_ensemble(mode, classifier, levels[mode].alarm))
        for values, name, width in (
            (graph.input, mode, classifier.n_features_in_),
            (graph.output, f"{mode}_log_odds", 1),
        ):
            values.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, [None, width]))
    model = finish_model(graph)
    for mode, each in levels.items():
        model.metadata_props.add(key=f"{EDGE_KEY}.{mode}", value=f"{each.edge - each.alarm:.3f}")
    return serialise(model, fingerprints)


def _ensemble(mode: str, classifier: Any, alarm: float) -> NodeProto:
    """skl2onnx ends these trees in probabilities, which lose the large log-odds that are pooled."""
    trees = [tree.nodes for (tree,) in classifier._predictors]
    nodes = np.concatenate(trees)
    tree_ids = np.repeat(np.arange(len(trees)), [len(each) for each in trees])
    node_ids = np.concatenate([np.arange(len(each)) for each in trees])
    is_leaf = nodes["is_leaf"].astype(bool)
    return helper.make_node(
        "TreeEnsembleRegressor",
        [mode],
        [f"{mode}_log_odds"],
        domain="ai.onnx.ml",
        n_targets=1,
        base_values=[classifier._baseline_prediction.item() - alarm],
        nodes_treeids=tree_ids.tolist(),
        nodes_nodeids=node_ids.tolist(),
        nodes_modes=np.where(is_leaf, "LEAF", "BRANCH_LEQ").tolist(),
        nodes_featureids=nodes["feature_idx"].tolist(),
        nodes_values=nodes["num_threshold"].tolist(),
        nodes_truenodeids=nodes["left"].tolist(),
        nodes_falsenodeids=nodes["right"].tolist(),
        target_treeids=tree_ids[is_leaf].tolist(),
        target_nodeids=node_ids[is_leaf].tolist(),
        target_ids=[0] * int(is_leaf.sum()),
        target_weights=nodes["value"][is_leaf].tolist(),
    )
