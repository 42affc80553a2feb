"""The shipped network and its card."""

import json
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import ModelCard

WEIGHTS_FILE = "microsleep-eeg.onnx"
CARD_FILE = "microsleep-eeg.json"
INPUT_NAME = "features"

Model = Callable[[NDArray[np.float32]], NDArray[np.float32]]
"""Maps rows of features to the log-odds of sleep, one a row."""


@cache
def model_card() -> ModelCard:
    """The card of the shipped model."""
    return ModelCard.from_dict(json.loads(_read_shipped(CARD_FILE)))


@cache
def shipped_model() -> Model:
    return load_model(_read_shipped(WEIGHTS_FILE), model_card())


def load_model(weights: bytes, card: ModelCard) -> Model:
    """Open an ONNX file, provided that it is the one the card describes."""
    if sha256(weights).hexdigest() != card.sha256:
        raise InputError(
            f"The weights of {card.name} {card.version} do not match its model card; "
            "reinstall Auricle or rebuild the model."
        )
    return open_onnx(weights)


def open_onnx(weights: bytes) -> Model:
    import onnxruntime  # slow to import, and pages that only show the card do not need it

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])

    def log_odds(features: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.ravel(session.run(None, {INPUT_NAME: features})[0])

    return log_odds


def _read_shipped(name: str) -> bytes:
    return files("signal_engine.models").joinpath(name).read_bytes()
