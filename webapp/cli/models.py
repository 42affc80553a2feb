"""What the commands that take a model share."""

import argparse
from pathlib import Path

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model, shipped_model
from signal_engine.patterns.recogniser import Recogniser
from signal_engine.registry import Analysis


def model_help(analysis: Analysis) -> str:
    default = analysis.model_card().name
    names = (f"{x} (the default)" if x == default else x for x in analysis.shipped_models)
    return f"an ONNX file, or one of {', '.join(names)}"


def open_model(analysis: Analysis, name: str | None) -> Model:
    if name is None or name in analysis.shipped_models:
        return shipped_model(name or analysis.model_card().name)
    if not Path(name).is_file():
        raise InputError(f"“{name}” is not a model. Give {model_help(analysis)}.")
    from signal_engine.microsleep.checking import check_weights

    model = Model.read(name)
    (Recogniser if analysis.kind == "patterns" else check_weights)(model.weights)
    return model


def add_output_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("trained-models"),
        metavar="OUT",
        help="a folder (default: trained-models)",
    )
