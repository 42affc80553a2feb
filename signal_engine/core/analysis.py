"""What the registry says of an analysis."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model
from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Recording, Role
from signal_engine.core.results import Progress, Result, ignore_progress


@dataclass(frozen=True)
class Parameter:
    """A number, one of `choices` (a name and words for each value), or a channel's place from 1.

    Only a channel has `unset`, which says what 0 means.
    """

    name: str
    label: str
    help: str
    default: float
    minimum: float
    maximum: float
    choices: Mapping[int, tuple[str, str]] = field(default_factory=dict)
    unset: str = ""
    is_in_second: bool = False

    def number_for(self, value: object, labels: Sequence[str]) -> object:
        """A choice may be given by its name, and a channel by its label."""
        if not isinstance(value, str) or not (self.choices or self.unset):
            return value
        known = {name: int(key) for key, (name, _) in self.choices.items()} or {
            x: labels.index(x) + 1 for x in labels
        }
        by_digits = {str(each): each for each in known.values()}
        if (found := known.get(value, by_digits.get(value))) is None:
            raise InputError(
                f"{self.label}: there is no “{value}”; choose from {', '.join(known)}."
            )
        return found


@dataclass(frozen=True)
class Analysis:
    """`function(recording, parameters, progress=...)` needs a channel with one of `roles`.

    `parameter_type` is a dataclass of floats that checks its own values; each field's metadata
    holds "label", "help", "min" and "max". If it has `shipped_models`, the function also takes
    `model=`, and if a parameter `is_in_second`, another recording as `second=`. Besides one of
    `roles` it needs each of `also_needs`.
    """

    kind: str
    title: str
    method_version: str
    roles: tuple[Role, ...]
    event_labels: tuple[str, ...]
    parameter_type: type[Any]
    function: Callable[..., Result]
    model_card: Callable[[], ModelCard]
    shipped_models: tuple[str, ...] = ()
    also_needs: tuple[Role, ...] = ()
    is_bench_test: bool = False

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        defaults = asdict(self.parameter_type())
        return tuple(
            Parameter(
                name=each.name,
                default=defaults[each.name],
                minimum=each.metadata["min"],
                maximum=each.metadata["max"],
                **{k: v for k, v in each.metadata.items() if k not in ("min", "max")},
            )
            for each in fields(self.parameter_type)
        )

    @property
    def second_parameter(self) -> Parameter | None:
        return next((each for each in self.parameters if each.is_in_second), None)

    def complete_parameters(
        self,
        given: Mapping[str, object],
        labels: Sequence[str] = (),
        second_labels: Sequence[str] = (),
    ) -> dict[str, float]:
        """Check `given` and fill in the defaults. The labels are those of the channels."""
        parameters, numbers = {each.name: each for each in self.parameters}, {}
        for name, stated in given.items():
            if (parameter := parameters.get(name)) is None:
                choices = f"choose from {', '.join(parameters)}" if parameters else "there are none"
                raise InputError(f"Unknown parameter “{name}”; {choices}.")
            own = second_labels if parameter.is_in_second and second_labels else labels
            numbers[name] = value = parameter.number_for(stated, own)
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(f"Parameter {name} must be a number, not {value!r}.")
            if parameter.unset and own and value > len(own):
                raise InputError(
                    f"{parameter.label}: the recording has only {len(own)} channel(s)."
                )
        return asdict(self.parameter_type(**numbers))

    def fits(self, roles: Iterable[Role]) -> bool:
        present = set(roles)
        return not present.isdisjoint(self.roles) and present.issuperset(self.also_needs)

    def check_roles(self, roles: Iterable[Role]) -> None:
        present = set(roles)
        for needed in (self.roles, *((each,) for each in self.also_needs)):
            if present.isdisjoint(needed):
                wanted = " or ".join(role.label for role in needed)
                raise InputError(f"{self.title} needs a channel whose role is {wanted}.")

    def run(
        self,
        recording: Recording,
        parameters: Mapping[str, object],
        progress: Progress = ignore_progress,
        model: Model | None = None,
        second: Recording | None = None,
    ) -> Result:
        self.check_roles(channel.role for channel in recording.channels)
        labels = ([x.label for x in each.channels] if each else [] for each in (recording, second))
        chosen = self.parameter_type(**self.complete_parameters(parameters, *labels))
        extras = {name: x for name, x in (("model", model), ("second", second)) if x}
        return self.function(recording, chosen, progress=progress, **extras)
