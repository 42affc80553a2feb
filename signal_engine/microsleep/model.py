"""The microsleep models that ship, and the way to open any other."""

from functools import cache

from signal_engine.core.model import Model, shipped_card, shipped_model
from signal_engine.core.model_card import ModelCard
from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S
from signal_engine.microsleep.networks import Networks

DEFAULT_MODEL = "microsleep-eeg"
SHIPPED_MODELS = (
    DEFAULT_MODEL,
    *(f"wake-cascade-{each}s" for each in EPOCH_LENGTHS_S),
    "wake-network-5s",
)


def model_card() -> ModelCard:
    """The card of the default model."""
    return shipped_card(DEFAULT_MODEL)


def networks_of(model: Model | None) -> Networks:
    return _default_networks() if model is None else Networks(model.weights)


@cache
def _default_networks() -> Networks:
    return Networks(shipped_model(DEFAULT_MODEL).weights)
