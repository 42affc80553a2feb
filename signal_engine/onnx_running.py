"""Opening an ONNX file to run it."""

from typing import Any

from signal_engine.core.errors import InputError

_FATAL_ONLY = 4


def open_session(weights: bytes) -> Any:
    """On one thread. Raises `InputError` if the file does not load."""
    import onnxruntime  # slow to import, and pages that only show a card do not need it

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = _FATAL_ONLY
    try:
        return onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
    except Exception as error:  # its errors share no base class
        raise InputError(f"ONNX Runtime cannot load the model: {gist(error)}") from error


def gist(error: Exception) -> str:
    """The last part of the runtime's message; the rest is error codes and its own source files."""
    return " ".join(str(error).rpartition(" : ")[2].split())[-200:].rstrip(".") + "."
