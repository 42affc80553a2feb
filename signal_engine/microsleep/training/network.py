"""Small neural networks: fitted with scikit-learn, exported to ONNX."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from onnx import GraphProto, TensorProto, checker, helper, numpy_helper
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

from signal_engine.microsleep.model import output_name

# Passes over the examples and their learning rate; the slow ones at the end settle the weights.
SCHEDULE = ((6, 3e-3), (2, 3e-4))
# Fixed, so that the oldest supported ONNX Runtime reads a file written by any onnx release.
OPSET, IR_VERSION = 17, 8


@dataclass(frozen=True, eq=False)
class Examples:
    """Rows of features, each with its label and its weight in the loss."""

    features: NDArray[np.float32]
    asleep: NDArray[np.bool_]
    weights: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Network:
    """A fitted classifier; `offset` is added to its log-odds to set the operating point."""

    scaler: StandardScaler
    classifier: MLPClassifier
    offset: float = 0.0


def fit_network(examples: Examples, *, hidden: tuple[int, ...], penalty: float) -> Network:
    scaler = StandardScaler().fit(examples.features)
    scaled = scaler.transform(examples.features)
    weights = (examples.weights / examples.weights.mean()).astype(np.float32)
    classifier = MLPClassifier(
        hidden, alpha=penalty, batch_size=512, warm_start=True, random_state=0
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the schedule is fixed on purpose
        for passes, rate in SCHEDULE:
            classifier.set_params(max_iter=passes, learning_rate_init=rate)
            classifier.fit(scaled, examples.asleep, sample_weight=weights)
    return Network(scaler, classifier)


def to_onnx(networks: Mapping[str, Network]) -> bytes:
    """One file with an input and an output for each named network.

    skl2onnx ends a classifier in probabilities, whose rounding loses the large log-odds that
    smoothing adds up, so the few layers are written out here.
    """
    graph = helper.make_graph([], "microsleep", [], [])
    for name, network in networks.items():
        _add_network(graph, name, network)
    model = helper.make_model(
        graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION
    )
    checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString())


def _add_network(graph: GraphProto, name: str, network: Network) -> None:
    layers = _layers(network)
    value = name
    for index, (weights, bias) in enumerate(layers):
        layer = f"{name}_{index}"
        for suffix, array in (("weights", weights), ("bias", bias)):
            tensor = numpy_helper.from_array(array.astype(np.float32), f"{layer}_{suffix}")
            graph.initializer.append(tensor)
        is_last = index == len(layers) - 1
        total = output_name(name) if is_last else f"{layer}_sum"
        inputs = [value, f"{layer}_weights", f"{layer}_bias"]
        graph.node.append(helper.make_node("Gemm", inputs, [total]))
        if not is_last:
            graph.node.append(helper.make_node("Relu", [total], [layer]))
        value = layer
    rows, width = f"{name}_rows", len(layers[0][0])
    graph.input.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, [rows, width]))
    graph.output.append(helper.make_tensor_value_info(total, TensorProto.FLOAT, [rows, 1]))


def _layers(network: Network) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """Weights and biases, with the scaler folded into the first and the offset into the last."""
    weights, biases = list(network.classifier.coefs_), list(network.classifier.intercepts_)
    weights[0] = weights[0] / network.scaler.scale_[:, None]
    biases[0] = biases[0] - network.scaler.mean_ @ weights[0]
    biases[-1] = biases[-1] + network.offset
    # Weight decay leaves denormal numbers behind, and processors multiply those very slowly.
    weights = [np.where(np.abs(each) < 1e-12, 0.0, each) for each in weights]
    return list(zip(weights, biases, strict=True))
