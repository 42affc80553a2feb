"""What the commands that take a model share."""

from pathlib import Path

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model, shipped_model
from signal_engine.registry import Analysis


def model_help(analysis: Analysis) -> str:
    default, *others = analysis.shipped_models
    return f"an ONNX file, or one of {default} (the default), {', '.join(others)}"


def open_model(analysis: Analysis, name: str | None) -> Model:
    if name is None or name in analysis.shipped_models:
        return shipped_model(name or analysis.shipped_models[0])
    if not Path(name).is_file():
        raise InputError(f"“{name}” is not a model. Give {model_help(analysis)}.")
    from signal_engine.microsleep.checking import check_weights

    model = Model.read(name)
    check_weights(model.weights)
    return model
