"""An analysis' settings are a dataclass of numbers, whose metadata gives their words and range."""

from collections.abc import Mapping
from dataclasses import field, fields
from numbers import Real
from typing import Any

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role

_MOST_CHANNELS = 4096


def number(
    default: float, label: str, help_text: str, lowest: float, highest: float, **more: Any
) -> Any:
    rules = {"label": label, "help": help_text, "min": lowest, "max": highest, **more}
    return field(default=default, metadata=rules)


def choice(label: str, help_text: str, choices: Mapping[int, tuple[str, str]]) -> Any:
    """Each value has a name for scripts and words for people. The first is the default."""
    return number(
        next(iter(choices)), label, help_text, min(choices), max(choices), choices=choices
    )


def channel(label: str, help_text: str, unset: str, *, is_in_second: bool = False) -> Any:
    """A channel's place in the file, from 1. `unset` says what 0 means.

    One that `is_in_second` is of the analysis' second recording, if it is given one.
    """
    return number(0, label, help_text, 0, _MOST_CHANNELS, unset=unset, is_in_second=is_in_second)


def channel_at(recording: Recording, place: float, *roles: Role) -> Channel:
    """For place 0, the first channel with the first of `roles` that is there."""
    if place > len(recording.channels):
        raise InputError(
            f"There is no channel {place:g}; the recording has {len(recording.channels)}."
        )
    if place:
        return recording.channels[int(place) - 1]
    for role in roles:
        if own := recording.channels_of(role):
            return own[0]
    raise InputError(f"Choose a channel: none has the role {' or '.join(x.label for x in roles)}.")


def check_ranges(parameters: Any) -> None:
    for each in fields(parameters):
        rules, value = each.metadata, getattr(parameters, each.name)
        check_range(rules["label"], value, rules["min"], rules["max"])
        if value not in rules.get("choices", [value]) or ("unset" in rules and value % 1):
            raise InputError(f"{value:g} is not a choice for “{rules['label']}”.")


def check_range(name: str, value: Any, lowest: float, highest: float) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and lowest <= value <= highest):
        raise InputError(f"{name} must be a number from {lowest:g} to {highest:g}, not {value!r}.")
