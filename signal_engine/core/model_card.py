"""The evidence behind a model, stored as JSON beside its weights."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, Self

from signal_engine.core.errors import InputError

CARD_FORMAT_VERSION = 1


class Evidence(StrEnum):
    """How far a model has been tested. It is shown wherever the model's results are."""

    THIS_TASK = "validated on real data for this task"
    RELATED_TASK = "validated on a related task"
    SIMULATION = "simulation only"


@dataclass(frozen=True)
class Dataset:
    """Data that a model was fitted or tested on, with the credit its licence asks for."""

    name: str
    content: str
    credit: str
    licence: str


@dataclass(frozen=True)
class Figure:
    """One measurement on subjects outside training, beside a trivial rule's on the same data."""

    data: str
    measure: str
    value: float
    baseline_value: float
    baseline: str


@dataclass(frozen=True)
class ModelCard:
    """`sha256` is that of the ONNX file; `method` and `evaluation` are a few plain sentences."""

    name: str
    version: str
    evidence: Evidence
    purpose: str
    channels: str
    method: str
    evaluation: str
    training_data: tuple[Dataset, ...]
    test_data: tuple[Dataset, ...]
    figures: tuple[Figure, ...]
    limits: tuple[str, ...]
    rebuild_command: str
    sha256: str

    @property
    def baselines(self) -> list[str]:
        return list(dict.fromkeys(figure.baseline for figure in self.figures))

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": CARD_FORMAT_VERSION, **asdict(self)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        fields = dict(stored)
        version = fields.pop("format_version", None)
        if version != CARD_FORMAT_VERSION:
            raise InputError(
                f"The model card has format version {version}; "
                f"this release reads version {CARD_FORMAT_VERSION}."
            )
        fields.update(
            evidence=Evidence(fields["evidence"]),
            training_data=tuple(Dataset(**each) for each in fields["training_data"]),
            test_data=tuple(Dataset(**each) for each in fields["test_data"]),
            figures=tuple(Figure(**each) for each in fields["figures"]),
            limits=tuple(fields["limits"]),
        )
        return cls(**fields)
