"""A fitted network as an ONNX file whose weights are 8-bit integers, with one scale a layer."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from signal_engine.onnx_writing import finish_model, serialise
from signal_engine.patterns.cepstra import SHAPE, Bands
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.learning.network import BLOCK_TAPS, FIRST_TAPS, WIDTH, Network
from signal_engine.patterns.recogniser import BANDS_KEY, INPUT, OUTPUT, PATTERN_KEY


def to_int8_onnx(
    network: Network, pattern: Pattern, bands: Bands, fingerprints: Iterable[str] = ()
) -> bytes:
    graph = _Graph()
    first, first_bias, *blocks, last, last_bias = network.layers
    value = graph.add("Sub", INPUT, graph.constant(network.centre[:, None]))
    value = graph.add("Div", value, graph.constant(network.spread[:, None]))
    first = first.reshape(FIRST_TAPS, SHAPE[0], WIDTH).T
    value = graph.add("Relu", graph.convolve(value, first, first_bias))
    for taps, taps_bias, mixing, mixing_bias in zip(*[iter(blocks)] * 4, strict=True):
        value = graph.convolve(value, taps.T.reshape(WIDTH, 1, BLOCK_TAPS), taps_bias, WIDTH)
        value = graph.add("Relu", graph.convolve(value, mixing.T[:, :, None], mixing_bias))
    pools = [graph.add(each, value, axes=[2], keepdims=0) for each in ("ReduceMean", "ReduceMax")]
    pooled = graph.add("Concat", *pools, axis=1)
    log_odds = graph.add("Gemm", pooled, graph.weights(last), graph.constant(last_bias))
    graph.proto.node.append(helper.make_node("Sigmoid", [log_odds], [OUTPUT]))
    model = finish_model(graph.proto)
    model.metadata_props.add(key=PATTERN_KEY, value=pattern.value)
    model.metadata_props.add(key=BANDS_KEY, value=bands.value)
    return serialise(model, fingerprints)


class _Graph:
    """Values are named by number, which keeps the file small."""

    def __init__(self) -> None:
        self.proto = helper.make_graph(
            [],
            "recogniser",
            [helper.make_tensor_value_info(INPUT, TensorProto.FLOAT, ["windows", *SHAPE])],
            [helper.make_tensor_value_info(OUTPUT, TensorProto.FLOAT, ["windows", 1])],
        )

    def add(self, operator: str, *inputs: str, **attributes: Any) -> str:
        name = f"v{len(self.proto.node)}"
        self.proto.node.append(helper.make_node(operator, inputs, [name], **attributes))
        return name

    def constant(self, array: NDArray[Any]) -> str:
        name = f"c{len(self.proto.initializer)}"
        self.proto.initializer.append(numpy_helper.from_array(array, name))
        return name

    def weights(self, array: NDArray[np.float32]) -> str:
        scale = np.array(np.abs(array).max() / 127, np.float32)
        counts = self.constant(np.rint(array / scale).astype(np.int8))
        # Unlike DequantizeLinear, these two are worked out once, when the file is loaded.
        return self.add("Mul", self.add("Cast", counts, to=TensorProto.FLOAT), self.constant(scale))

    def convolve(
        self, value: str, kernel: NDArray[np.float32], bias: NDArray[np.float32], groups: int = 1
    ) -> str:
        pads = [kernel.shape[2] // 2] * 2
        return self.add(
            "Conv", value, self.weights(kernel), self.constant(bias), pads=pads, group=groups
        )
