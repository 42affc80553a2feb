"""What every exported model shares."""

from collections.abc import Iterable

from onnx import GraphProto, ModelProto, checker, helper

from signal_engine.core.fingerprints import FITTED_ON_KEY

# Fixed, so that the oldest supported ONNX Runtime reads a file written by any onnx release.
OPSETS = {"": 17, "ai.onnx.ml": 3}
IR_VERSION = 8


def finish_model(graph: GraphProto) -> ModelProto:
    opsets = [helper.make_opsetid(domain, version) for domain, version in OPSETS.items()]
    return helper.make_model(graph, opset_imports=opsets, ir_version=IR_VERSION)


def serialise(model: ModelProto, fingerprints: Iterable[str] = ()) -> bytes:
    """`fingerprints` are those of the files that it was fitted on."""
    model.metadata_props.add(key=FITTED_ON_KEY, value=",".join(fingerprints))
    checker.check_model(model)
    return bytes(model.SerializeToString())
