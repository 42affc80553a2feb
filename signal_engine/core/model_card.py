"""The evidence behind a model, stored as JSON beside its weights."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from typing import Any, Self

from signal_engine.core.errors import InputError

CARD_FORMAT_VERSION = 1
LARGEST_FIGURE = 1e9


class Evidence(StrEnum):
    """How far a model has been tested. It is shown wherever the model's results are."""

    THIS_TASK = "validated on real data for this task"
    RELATED_TASK = "validated on a related task"
    SIMULATION = "simulation only"
    NONE = "not validated"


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
        parts = dict(stored)
        version = parts.pop("format_version", None)
        if version != CARD_FORMAT_VERSION:
            raise InputError(
                f"The model card has format version {version}; "
                f"this release reads version {CARD_FORMAT_VERSION}."
            )
        parts.update(
            evidence=Evidence(parts["evidence"]),
            training_data=tuple(Dataset(**each) for each in parts["training_data"]),
            test_data=tuple(Dataset(**each) for each in parts["test_data"]),
            figures=tuple(Figure(**each) for each in parts["figures"]),
            limits=tuple(parts["limits"]),
        )
        return cls(**parts)

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: bytes) -> Self:
        """For a card from elsewhere: anything that is not as this release writes it is refused."""
        try:
            stored = json.loads(text)
            if not isinstance(stored, dict) or not isinstance(stored.get("limits", []), list):
                raise TypeError("it is not an object with a list of limits")
            card = cls.from_dict(stored)
            for part in (card, *card.training_data, *card.test_data, *card.figures):
                _check_types(part)
            for limit in card.limits:
                _check_text("limits", limit)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"The model card lacks “{error.args[0]}”.") from error
        except (ValueError, TypeError, RecursionError, OverflowError) as error:
            cause = str(error).rpartition("__init__() ")[2][:200]
            raise InputError(f"The model card is not valid: {cause}.") from error
        return card


def card_without_evidence(name: str, weights_sha256: str) -> ModelCard:
    """For weights that came without a card."""
    return ModelCard(
        name=name,
        version=weights_sha256[:8],
        evidence=Evidence.NONE,
        purpose="Not stated.",
        channels="Not stated.",
        method="Not stated.",
        evaluation="The file came without a card, so nothing is known of how it was tested.",
        training_data=(),
        test_data=(),
        figures=(),
        limits=("Nothing is known of the data that it was fitted on.",),
        rebuild_command="",
        sha256=weights_sha256,
    )


def _check_types(part: Any) -> None:
    for field in fields(part):
        value = getattr(part, field.name)
        if field.type is str:
            _check_text(field.name, value)
        elif field.type is float and not (
            type(value) in (int, float) and abs(value) < LARGEST_FIGURE
        ):
            raise TypeError(f"“{field.name}” must be a number")


def _check_text(name: str, value: object) -> None:
    if (
        not isinstance(value, str)
        or "\0" in value
        or not value.encode(errors="ignore").decode() == value
    ):
        raise TypeError(f"“{name}” must be text")
