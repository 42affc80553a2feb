"""An analysis' settings are a dataclass of floats, whose metadata gives their words and range."""

from dataclasses import fields
from numbers import Real
from typing import Any

from signal_engine.core.errors import InputError


def check_ranges(parameters: Any) -> None:
    for each in fields(parameters):
        rules = each.metadata
        check_range(rules["label"], getattr(parameters, each.name), rules["min"], rules["max"])


def check_range(name: str, value: Any, lowest: float, highest: float) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and lowest <= value <= highest):
        raise InputError(f"{name} must be a number from {lowest:g} to {highest:g}, not {value!r}.")
