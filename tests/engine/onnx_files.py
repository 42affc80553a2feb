"""ONNX files as someone else might write them for WAKE's features."""

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from signal_engine.microsleep.wake.features import FEATURE_NAMES

THETA_OVER_ALPHA = FEATURE_NAMES.index("eeg1_theta_over_alpha")


def theta_model(
    name="wake_features_5s",
    shape=("rows", 74),
    kind=TensorProto.FLOAT,
    output="probability",
    last="Sigmoid",
    column=THETA_OVER_ALPHA,
    nodes=(),
    **metadata,
):
    """Asleep when theta exceeds alpha."""
    graph = helper.make_graph(
        [
            helper.make_node("Gather", [name, "column"], ["ratio"], axis=1),
            helper.make_node(last, ["ratio"], [output]),
            *nodes,
        ],
        "theta",
        [helper.make_tensor_value_info(name, kind, shape)],
        [helper.make_tensor_value_info(output, kind, None)],
        [numpy_helper.from_array(np.array(column), "column")],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, {f"auricle.{key}": value for key, value in metadata.items()})
    return model.SerializeToString()
