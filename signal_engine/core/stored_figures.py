"""Figures that ship with a method that has no model file."""

import json
from functools import cache
from importlib.resources import files

from signal_engine.core.model_card import Figure


@cache
def stored_figures(name: str) -> tuple[Figure, ...]:
    """The file holds what the method's `auricle evaluate --json` prints."""
    text = files("signal_engine.models").joinpath(f"{name}-figures.json").read_bytes()
    return tuple(Figure(**each) for each in json.loads(text)["figures"])
