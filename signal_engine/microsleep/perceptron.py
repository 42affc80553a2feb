"""Small neural networks: fitted with scikit-learn, exported to ONNX."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from onnx import GraphProto, ModelProto, TensorProto, helper, numpy_helper
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

from signal_engine.microsleep.layouts import CONTEXT
from signal_engine.onnx_writing import finish_model

# Each learning rate's share of the passes; the slow ones at the end settle the weights.
SCHEDULE = ((0.75, 3e-3), (0.25, 3e-4))
BATCH_ROWS = 512


@dataclass(frozen=True, eq=False)
class Examples:
    """Rows of features, each with its label and its weight in the loss."""

    features: NDArray[np.float32]
    asleep: NDArray[np.bool_]
    weights: NDArray[np.float64]

    def only(self, rows: NDArray[np.bool_]) -> "Examples":
        return Examples(self.features[rows], self.asleep[rows], self.weights[rows])


@dataclass(frozen=True, eq=False)
class Network:
    """A fitted classifier; `offset` is added to its log-odds to set the operating point.

    As far as `trust` falls short of 1, the log-odds are taken from `fallback_column` of its input.
    """

    scaler: StandardScaler
    classifier: MLPClassifier
    offset: float = 0.0
    trust: float = 1.0
    fallback_column: int = 0


def fit_network(
    examples: Examples,
    *,
    hidden: tuple[int, ...],
    penalty: float,
    passes: int = 8,
    emphasis: NDArray[np.float64] | float = 1.0,
) -> Network:
    """A column with less `emphasis` needs larger weights to count, which the penalty resists."""
    scaler = StandardScaler().fit(examples.features)
    scaler.scale_ /= emphasis
    scaled = scaler.transform(examples.features)
    weights = (examples.weights / examples.weights.mean()).astype(np.float32)
    classifier = MLPClassifier(
        hidden,
        alpha=penalty,
        batch_size=min(BATCH_ROWS, len(scaled)),
        warm_start=True,
        random_state=0,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the schedule is fixed on purpose
        for share, rate in SCHEDULE:
            classifier.set_params(max_iter=max(1, round(share * passes)), learning_rate_init=rate)
            classifier.fit(scaled, examples.asleep, sample_weight=weights)
    return Network(scaler, classifier)


def to_onnx(networks: Mapping[str, Network], beside: GraphProto | None = None) -> ModelProto:
    """A model with an input and an output for each named network, and those of `beside`.

    skl2onnx ends a classifier in probabilities, whose rounding loses the large log-odds that
    smoothing adds up, so the few layers are written out here.
    """
    graph = beside or helper.make_graph([], "microsleep", [], [])
    for name, network in networks.items():
        _add_network(graph, name, network)
    return finish_model(graph)


def _add_network(graph: GraphProto, name: str, network: Network) -> None:
    def add_layer(inputs: str, weights: NDArray[np.float64], bias: str, output: str) -> None:
        graph.node.append(helper.make_node("Gemm", [inputs, add_constant(weights), bias], [output]))

    def add_constant(array: NDArray[np.float64]) -> str:
        constant = f"{name}_constant_{len(graph.initializer)}"
        graph.initializer.append(numpy_helper.from_array(array.astype(np.float32), constant))
        return constant

    *hidden, (last_weights, last_bias) = _layers(network)
    value, output, width = name, CONTEXT.output_of(name), network.scaler.n_features_in_
    for index, (weights, bias) in enumerate(hidden):
        add_layer(value, weights, add_constant(bias), f"{name}_sum_{index}")
        graph.node.append(
            helper.make_node("Relu", [f"{name}_sum_{index}"], [value := f"{name}_{index}"])
        )
    fallback = (1 - network.trust) * np.eye(width)[:, [network.fallback_column]]
    add_layer(name, fallback, add_constant(network.trust * last_bias), f"{name}_bias")
    add_layer(value, network.trust * last_weights, f"{name}_bias", output)
    rows = f"{name}_rows"
    graph.input.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, [rows, width]))
    graph.output.append(helper.make_tensor_value_info(output, TensorProto.FLOAT, [rows, 1]))


def _layers(network: Network) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """Weights and biases, with the scaler folded into the first and the offset into the last."""
    weights, biases = list(network.classifier.coefs_), list(network.classifier.intercepts_)
    # A column that never varied keeps its random first weights, which must not come to life later.
    weights[0] = weights[0] * ((network.scaler.var_ > 0) / network.scaler.scale_)[:, None]
    biases[0] = biases[0] - network.scaler.mean_ @ weights[0]
    biases[-1] = biases[-1] + network.offset
    # Weight decay leaves denormal numbers behind, and processors multiply those very slowly.
    weights = [np.where(np.abs(each) < 1e-12, 0.0, each) for each in weights]
    return list(zip(weights, biases, strict=True))
