"""Check an ONNX file from elsewhere before it is used.

A graph can loop for ever, ask for any amount of memory, or name files to read. So it is read
first, and then tried in a process of its own.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import onnx

from signal_engine.core.errors import InputError
from signal_engine.core.model import LARGEST_MODEL_BYTES
from signal_engine.microsleep.networks import Networks

TIME_LIMIT_S = 30
MEMORY_LIMIT_BYTES = 4 * 2**30
_DOMAINS = ("", "ai.onnx", "ai.onnx.ml")
_REFUSED = 2
_TRIAL_ROW_COUNTS = (1, 3, 64)


def check_weights(weights: bytes) -> None:
    """Raises `InputError`, saying what was expected, unless the file fits a layout and runs."""
    _check_graph(weights)
    try:
        trial = subprocess.run(  # noqa: S603
            [sys.executable, "-P", "-m", __name__],
            input=weights,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
            capture_output=True,
            timeout=TIME_LIMIT_S,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(f"The model took over {TIME_LIMIT_S} s on a few rows.") from error
    if trial.returncode == _REFUSED:
        raise InputError(trial.stdout.decode(errors="replace").strip())
    if trial.returncode:
        raise InputError("The model crashed ONNX Runtime, or ran out of memory, on a few rows.")


def _check_graph(weights: bytes) -> None:
    if len(weights) > LARGEST_MODEL_BYTES:
        raise InputError(f"The model is larger than {LARGEST_MODEL_BYTES // 2**20} MB.")
    model = onnx.ModelProto()
    with suppress(Exception):  # protobuf's own error; the check below words it
        model = onnx.load_from_string(weights)
    if not model.graph.node:
        raise InputError("The file is not an ONNX model.")
    for node in model.graph.node:
        has_graph = any(each.HasField("g") or each.graphs for each in node.attribute)
        if has_graph or node.domain not in _DOMAINS or model.functions:
            raise InputError(
                "The model may use only standard operators, with no loops, branches or "
                f"functions; it has {'functions' if model.functions else repr(node.op_type[:40])}."
            )
    if any(each.data_location == onnx.TensorProto.EXTERNAL for each in _tensors(model.graph)):
        raise InputError("The model keeps its weights in another file; export it as one file.")


def _tensors(graph: onnx.GraphProto) -> Iterator[onnx.TensorProto]:
    yield from graph.initializer
    sparse = list(graph.sparse_initializer)
    for attribute in (each for node in graph.node for each in node.attribute):
        yield from (attribute.t, *attribute.tensors)
        sparse += [attribute.sparse_tensor, *attribute.sparse_tensors]
    yield from (part for each in sparse for part in (each.values, each.indices))


def _try_out(weights: bytes) -> None:
    networks, random = Networks(weights), np.random.default_rng(0)
    for name, shape in networks.layout.inputs.items():
        for count in _TRIAL_ROW_COUNTS:
            networks.run(name, random.standard_normal((count, *shape), np.float32))


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT_BYTES, MEMORY_LIMIT_BYTES))
    try:
        _try_out(sys.stdin.buffer.read())
    except InputError as refusal:
        sys.stdout.buffer.write(str(refusal).encode())
        sys.exit(_REFUSED)
