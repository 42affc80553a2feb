"""The cascade: a random forest decides if it is sure, then AdaBoost if it is, then an SVM."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray
from onnx import GraphProto, ModelProto, TensorProto, compose, helper, numpy_helper
from skl2onnx import to_onnx
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from signal_engine.microsleep.layouts import PROBABILITY, Layout
from signal_engine.microsleep.wake.features import FEATURE_NAMES
from signal_engine.microsleep.wake.selection import select_features
from signal_engine.onnx_writing import OPSETS, finish_model

ESTIMATOR_COUNT = 50
SURE_ABOVE = 0.7
SMALLEST_LEAF = 5  # keeps the forest's file small


@dataclass(frozen=True, eq=False)
class Cascade:
    columns: NDArray[np.int64]
    forest: RandomForestClassifier
    booster: AdaBoostClassifier
    machine: Pipeline

    def probability(self, features: NDArray[np.float32]) -> NDArray[np.float64]:
        """That of the stage that decides. The SVM gives a margin, which is squashed to 0 to 1."""
        chosen = features[:, self.columns]
        probability = scipy.special.expit(self.machine.decision_function(chosen))
        for stage in (self.booster, self.forest):
            own = stage.predict_proba(chosen)[:, 1]
            probability = np.where(np.abs(own - 0.5) > SURE_ABOVE - 0.5, own, probability)
        return np.asarray(probability)

    def to_onnx(self, layout: Layout) -> ModelProto:
        shape = ("epochs", len(FEATURE_NAMES))
        graph = helper.make_graph(
            [helper.make_node("Gather", [layout.input_name, "columns"], ["chosen"], axis=1)],
            "cascade",
            [helper.make_tensor_value_info(layout.input_name, TensorProto.FLOAT, shape)],
            [helper.make_tensor_value_info(PROBABILITY, TensorProto.FLOAT, ["epochs"])],
            [
                numpy_helper.from_array(self.columns, "columns"),
                numpy_helper.from_array(np.array(1), "sleep_column"),
                numpy_helper.from_array(np.array(0.5, np.float32), "half"),
                numpy_helper.from_array(np.array(SURE_ABOVE - 0.5, np.float32), "sure"),
            ],
        )
        self._add_stage(graph, "svm", self.machine, raw_scores=True)
        graph.node.append(helper.make_node("Sigmoid", ["svm"], ["after_booster"]))
        for name, stage, otherwise, decided in (
            ("booster", self.booster, "after_booster", "after_forest"),
            ("forest", self.forest, "after_forest", PROBABILITY),
        ):
            self._add_stage(graph, name, stage)
            graph.node.extend(
                [
                    helper.make_node("Sub", [name, "half"], [f"{name}_lean"]),
                    helper.make_node("Abs", [f"{name}_lean"], [f"{name}_confidence"]),
                    helper.make_node(
                        "Greater", [f"{name}_confidence", "sure"], [f"{name}_is_sure"]
                    ),
                    helper.make_node("Where", [f"{name}_is_sure", name, otherwise], [decided]),
                ]
            )
        return finish_model(graph)

    def _add_stage(self, graph: GraphProto, name: str, stage: Any, **options: bool) -> None:
        """The value called `name` becomes the stage's score for sleep."""
        classifier = stage[-1] if isinstance(stage, Pipeline) else stage
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # skl2onnx reads old attributes of SVC
            converted = to_onnx(
                stage,
                np.zeros((1, len(self.columns)), np.float32),
                options={id(classifier): {"zipmap": False, **options}},
                target_opset=dict(OPSETS),
            )
        part = compose.add_prefix_graph(converted.graph, f"{name}/")
        graph.node.append(helper.make_node("Identity", ["chosen"], [part.input[0].name]))
        graph.node.extend(part.node)
        graph.initializer.extend(part.initializer)
        scores = part.output[1].name
        graph.node.append(helper.make_node("Gather", [scores, "sleep_column"], [name], axis=1))


def fit_cascade(
    features: NDArray[np.float32],
    asleep: NDArray[np.bool_],
    weights: NDArray[np.float64],
    selector: str,
) -> Cascade:
    columns = select_features(selector, features, asleep)
    chosen, classes = features[:, columns], asleep.astype(np.int64)
    forest = RandomForestClassifier(ESTIMATOR_COUNT, min_samples_leaf=SMALLEST_LEAF, random_state=0)
    booster = AdaBoostClassifier(n_estimators=ESTIMATOR_COUNT, random_state=0)
    machine = make_pipeline(StandardScaler(), SVC(kernel="rbf"))
    return Cascade(
        columns,
        forest.fit(chosen, classes, sample_weight=weights),
        booster.fit(chosen, classes, sample_weight=weights),
        machine.fit(chosen, classes, svc__sample_weight=weights / weights.mean()),
    )
