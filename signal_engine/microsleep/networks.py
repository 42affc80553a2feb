"""An ONNX file, opened and matched to one of the layouts."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.fingerprints import FITTED_ON_KEY
from signal_engine.core.recording import Role
from signal_engine.microsleep import layouts
from signal_engine.microsleep.channels import BODY_ROLES
from signal_engine.microsleep.layouts import Layout, Method
from signal_engine.onnx_running import gist, open_session

_FLOAT32 = "tensor(float)"
_WHERE_TO_LOOK = "“Model files” in docs/models.md lists what is expected"


class Networks:
    """Raises `InputError` if the file does not load, or fits no layout."""

    def __init__(self, weights: bytes) -> None:
        self._session = open_session(weights)
        metadata = self._session.get_modelmeta().custom_metadata_map
        self.layout = _find_layout(self._session, _words(metadata.get(layouts.ROLES_KEY)))
        self.fitted_on = frozenset(_words(metadata.get(FITTED_ON_KEY)))

    def run(self, input_name: str, rows: NDArray[np.float32]) -> NDArray[np.float32]:
        """One finite value a row: log-odds of sleep, or for a WAKE model its probability."""
        shapes, output_name = self.layout.inputs, self.layout.output_of(input_name)
        if shapes == layouts.NARROW_CONTEXT.inputs:
            rows = rows[:, layouts.NARROW_COLUMNS[input_name]]
        # Some operators refuse an empty input, so the networks that are not asked get one row.
        given = {name: np.zeros((1, *shape), np.float32) for name, shape in shapes.items()}
        try:
            (output,) = self._session.run([output_name], given | {input_name: rows})
        except Exception as error:
            raise InputError(f"The model failed on its input: {gist(error)}") from error
        values = np.ravel(output)
        if len(values) != len(rows):
            raise InputError(
                f"The model's “{output_name}” must hold one value a row, but has {len(values)} "
                f"for {len(rows)} rows."
            )
        is_probability = self.layout.method is not Method.CONTEXT
        if not np.isfinite(values).all() or (is_probability and np.any(abs(values - 0.5) > 0.501)):
            wanted = "from 0 to 1" if is_probability else "finite"
            raise InputError(f"The model's “{output_name}” must be {wanted}, and is not.")
        return np.clip(values, 0, 1) if is_probability else values


def _find_layout(session: Any, role_names: list[str]) -> Layout:
    inputs = {each.name: each for each in session.get_inputs()}
    named = [each for each in layouts.LAYOUTS if set(each.inputs) == set(inputs)]
    if not named:
        found = ", ".join(f"“{name[:40]}”" for name in list(inputs)[:5]) or "none"
        raise InputError(
            f"The model's inputs ({found}) are not those of any method; {_WHERE_TO_LOOK}."
        )
    shapes = {name: tuple(each.shape[1:]) for name, each in inputs.items()}
    layout = next((each for each in named if each.inputs == shapes), named[0])
    outputs = {each.name: each.type for each in session.get_outputs()}
    for name, shape in layout.inputs.items():
        given = inputs[name]
        if given.type != _FLOAT32:
            raise InputError(f"The model's input “{name}” must be float32, not {given.type}.")
        if shapes[name] != shape or isinstance(given.shape[0], int):
            raise InputError(
                f"The model's input “{name}” must have the shape {_spell([None, *shape])}, "
                f"not {_spell(given.shape)}."
            )
        if outputs.get(output := layout.output_of(name)) != _FLOAT32:
            raise InputError(f"The model needs a float32 output “{output}”; {_WHERE_TO_LOOK}.")
    if not set(role_names) <= set(BODY_ROLES):
        raise InputError(f"The model's {layouts.ROLES_KEY} may name only {', '.join(BODY_ROLES)}.")
    return replace(layout, roles=tuple(map(Role, role_names)))


def _spell(shape: list[Any]) -> str:
    return f"[{', '.join(str(each) if isinstance(each, int) else 'any' for each in shape)}]"


def _words(text: str | None) -> list[str]:
    return (text or "").replace(",", " ").split()
