"""The analyses on offer. Forms, the API and the command line are all made from these entries."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from signal_engine import microsleep
from signal_engine.core.errors import InputError
from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Recording, Role
from signal_engine.core.results import Progress, Result, ignore_progress


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    help: str
    default: float
    minimum: float
    maximum: float


@dataclass(frozen=True)
class Analysis:
    """`function(recording, parameters, progress=...)` needs a channel with one of `roles`.

    `parameter_type` is a dataclass of floats that checks its own values; each field's metadata
    holds "label", "help", "min" and "max".
    """

    kind: str
    title: str
    method_version: str
    roles: tuple[Role, ...]
    event_labels: tuple[str, ...]
    parameter_type: type[Any]
    function: Callable[..., Result]
    model_card: Callable[[], ModelCard]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        defaults = asdict(self.parameter_type())
        return tuple(
            Parameter(
                name=field.name,
                label=field.metadata["label"],
                help=field.metadata["help"],
                default=defaults[field.name],
                minimum=field.metadata["min"],
                maximum=field.metadata["max"],
            )
            for field in fields(self.parameter_type)
        )

    def complete_parameters(self, given: Mapping[str, object]) -> dict[str, float]:
        """Check `given` and fill in the defaults."""
        names = [parameter.name for parameter in self.parameters]
        for name, value in given.items():
            if name not in names:
                raise InputError(f"Unknown parameter “{name}”; choose from {', '.join(names)}.")
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(f"Parameter {name} must be a number, not {value!r}.")
        return asdict(self.parameter_type(**given))

    def check_roles(self, roles: Iterable[Role]) -> None:
        if set(self.roles).isdisjoint(roles):
            wanted = " or ".join(role.label for role in self.roles)
            raise InputError(f"{self.title} needs a channel whose role is {wanted}.")

    def run(
        self,
        recording: Recording,
        parameters: Mapping[str, object],
        progress: Progress = ignore_progress,
    ) -> Result:
        self.check_roles(channel.role for channel in recording.channels)
        chosen = self.parameter_type(**self.complete_parameters(parameters))
        return self.function(recording, chosen, progress=progress)


ANALYSES: Mapping[str, Analysis] = {
    analysis.kind: analysis
    for analysis in [
        Analysis(
            kind="microsleep",
            title="Microsleep scoring",
            method_version=microsleep.METHOD_VERSION,
            roles=(Role.EEG, Role.MIXED),
            event_labels=("microsleep", "sleep", "unscorable"),
            parameter_type=microsleep.MicrosleepParameters,
            function=microsleep.score_microsleep,
            model_card=microsleep.model_card,
        ),
    ]
}


def get_analysis(kind: str) -> Analysis:
    if kind not in ANALYSES:
        raise InputError(f"Unknown analysis “{kind}”; choose from {', '.join(ANALYSES)}.")
    return ANALYSES[kind]
