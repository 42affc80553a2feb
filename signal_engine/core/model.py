"""A model is an ONNX file and the card that describes it."""

import json
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.resources import files
from os import PathLike
from pathlib import Path
from tempfile import TemporaryFile
from typing import Self

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import ModelCard, card_without_evidence

LARGEST_MODEL_BYTES = 64 * 2**20
LARGEST_CARD_BYTES = 2**20


@dataclass(frozen=True)
class Model:
    """Raises `InputError` unless `card` describes these very weights."""

    weights: bytes
    card: ModelCard

    def __post_init__(self) -> None:
        if sha256(self.weights).hexdigest() != self.card.sha256:
            raise InputError(
                f"The weights of {self.card.name} {self.card.version} do not match its model "
                "card: their SHA-256 differs. Use the two files that were written together."
            )

    def __repr__(self) -> str:
        return f"Model({self.card.name} {self.card.version})"

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Self:
        """From an ONNX file. Its card is the JSON file of the same name, if there is one."""
        weights, card_path = _read(Path(path), LARGEST_MODEL_BYTES), Path(path).with_suffix(".json")
        if card_path == Path(path):
            raise InputError(f"{path} is a card; name the ONNX file beside it.")
        if card_path.exists():
            return cls(weights, ModelCard.from_json(_read(card_path, LARGEST_CARD_BYTES)))
        return cls(weights, card_without_evidence(Path(path).stem, sha256(weights).hexdigest()))

    def write(self, folder: Path) -> Path:
        """Write both files, named after the model, and return the ONNX file's path."""
        path = folder / f"{self.card.name}.onnx"
        path.write_bytes(self.weights)
        path.with_suffix(".json").write_text(self.card.to_json(), encoding="utf-8")
        return path


def make_model_folder(folder: Path) -> None:
    """Call it before fitting, so that no work is lost to a folder that cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write the model to {folder}: {error.strerror}.") from error


def shipped_model(name: str) -> Model:
    """One of those that come with Auricle, such as “wake-cascade-5s”."""
    if f"{name}.onnx" not in {each.name for each in files("signal_engine.models").iterdir()}:
        raise InputError(f"No model called “{name}” comes with Auricle.")
    weights = files("signal_engine.models").joinpath(f"{name}.onnx").read_bytes()
    return Model(weights, shipped_card(name))


@cache
def shipped_card(name: str) -> ModelCard:
    text = files("signal_engine.models").joinpath(f"{name}.json").read_bytes()
    return ModelCard.from_dict(json.loads(text))


def _read(path: Path, largest_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(largest_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if len(content) > largest_bytes:
        raise InputError(f"{path} is larger than {largest_bytes // 2**20} MB.")
    return content
