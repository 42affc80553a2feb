"""The shipped networks and its card."""

import json
from functools import cache
from hashlib import sha256
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import ModelCard

WEIGHTS_FILE = "microsleep-eeg.onnx"
CARD_FILE = "microsleep-eeg.json"
BRIEF = "brief"
SUSTAINED = "sustained"


class Model:
    """An ONNX file with two networks, each with an input of its name and an output of log-odds."""

    def __init__(self, weights: bytes) -> None:
        import onnxruntime  # slow to import, and pages that only show the card do not need it

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        self._session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
        self._no_rows = {
            each.name: np.empty((0, each.shape[1]), np.float32)
            for each in self._session.get_inputs()
        }

    def log_odds(self, network: str, features: NDArray[np.float32]) -> NDArray[np.float32]:
        """The log-odds of sleep for each row of features."""
        (output,) = self._session.run([output_name(network)], {**self._no_rows, network: features})
        return np.ravel(output)


def output_name(network: str) -> str:
    return f"{network}_log_odds"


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
    return Model(weights)


def _read_shipped(name: str) -> bytes:
    return files("signal_engine.models").joinpath(name).read_bytes()
