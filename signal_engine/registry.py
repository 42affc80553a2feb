"""The analyses on offer. Forms, the API and the command line are all made from these entries."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from signal_engine import blood_pressure, microsleep, quality, seizures
from signal_engine.blood_pressure import card as pressure_cards
from signal_engine.core.errors import InputError
from signal_engine.core.model import Model
from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Recording, Role
from signal_engine.core.results import Progress, Result, ignore_progress
from signal_engine.microsleep.channels import EEG_ROLES
from signal_engine.patterns import analysis as patterns
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import ROLES as PATTERN_ROLES
from signal_engine.quality import analysis as quality_analysis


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
    holds "label", "help", "min" and "max". If it has `shipped_models`, the function also takes
    `model=`.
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
                choices = f"choose from {', '.join(names)}" if names else "there are none"
                raise InputError(f"Unknown parameter “{name}”; {choices}.")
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
        model: Model | None = None,
    ) -> Result:
        self.check_roles(channel.role for channel in recording.channels)
        chosen = self.parameter_type(**self.complete_parameters(parameters))
        return self.function(
            recording, chosen, progress=progress, **({"model": model} if model else {})
        )


@dataclass(frozen=True)
class _NoParameters:
    pass


ANALYSES: Mapping[str, Analysis] = {
    analysis.kind: analysis
    for analysis in [
        Analysis(
            kind="microsleep",
            title="Microsleep scoring",
            method_version=microsleep.METHOD_VERSION,
            roles=EEG_ROLES,
            event_labels=("microsleep", "sleep", "unscorable"),
            parameter_type=microsleep.MicrosleepParameters,
            function=microsleep.score_microsleep,
            model_card=microsleep.model_card,
            shipped_models=microsleep.SHIPPED_MODELS,
        ),
        Analysis(
            kind="quality",
            title="Signal quality check",
            method_version=quality.METHOD_VERSION,
            roles=quality_analysis.ROLES,
            event_labels=("unscorable", "mains"),
            parameter_type=_NoParameters,
            function=lambda recording, _, progress: quality.assess_quality(
                recording, progress=progress
            ),
            model_card=quality.method_card,
        ),
        Analysis(
            kind="seizures",
            title="Seizure detection",
            method_version=seizures.METHOD_VERSION,
            roles=EEG_ROLES,
            event_labels=("seizure", "unscorable"),
            parameter_type=seizures.SeizureParameters,
            function=seizures.detect_seizures,
            model_card=seizures.model_card,
        ),
        Analysis(
            kind="patterns",
            title="Pattern recognition",
            method_version=patterns.METHOD_VERSION,
            roles=PATTERN_ROLES,
            event_labels=(*(each.value for each in Pattern), "unscorable"),
            parameter_type=patterns.PatternParameters,
            function=patterns.find_patterns,
            model_card=patterns.method_card,
            shipped_models=patterns.SHIPPED_MODELS,
        ),
        Analysis(
            kind="bp",
            title="Blood pressure estimation",
            method_version=blood_pressure.METHOD_VERSION,
            roles=(Role.PRESSURE,),
            event_labels=("measurement", "unscorable"),
            parameter_type=_NoParameters,
            function=lambda recording, _, progress: blood_pressure.measure_pressure(
                recording, progress=progress
            ),
            model_card=pressure_cards.method_card,
        ),
        Analysis(
            kind="pulse",
            title="Pulse check",
            method_version=blood_pressure.METHOD_VERSION,
            roles=(Role.PPG,),
            event_labels=(),
            parameter_type=_NoParameters,
            function=lambda recording, _, progress: blood_pressure.assess_pulse(
                recording, progress=progress
            ),
            model_card=pressure_cards.pulse_card,
        ),
    ]
}


def get_analysis(kind: str) -> Analysis:
    if kind not in ANALYSES:
        raise InputError(f"Unknown analysis “{kind}”; choose from {', '.join(ANALYSES)}.")
    return ANALYSES[kind]
