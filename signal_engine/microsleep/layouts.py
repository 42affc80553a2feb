"""The inputs and outputs that an ONNX file must have, for each method. They never change.

Every input is float32, and its first axis is any number of rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from signal_engine.core.recording import Role

BRIEF, SUSTAINED, SITE = "brief", "sustained", "site"
PROBABILITY = "probability"
EPOCH_LENGTHS_S = (3, 5, 7, 9)

# Keys of an ONNX file's metadata. Both are optional, and hold words with commas between.
ROLES_KEY = "auricle.roles"

Shapes = Mapping[str, tuple[int, ...]]


class Method(StrEnum):
    CONTEXT = "context"
    WAKE_CASCADE = "wake-cascade"
    WAKE_NETWORK = "wake-network"

    @property
    def label(self) -> str:
        return {
            Method.CONTEXT: "Context networks",
            Method.WAKE_CASCADE: "WAKE cascade",
            Method.WAKE_NETWORK: "WAKE convolutional network",
        }[self]


@dataclass(frozen=True)
class Layout:
    """`inputs` gives the shape of one row. `roles` are those that a WAKE model needs beside EEG."""

    method: Method
    inputs: Shapes
    epoch_s: int = 0
    roles: tuple[Role, ...] = ()

    @property
    def input_name(self) -> str:
        return next(iter(self.inputs))

    def output_of(self, input_name: str) -> str:
        return f"{input_name}_log_odds" if self.method is Method.CONTEXT else PROBABILITY


def wake_layout(method: Method, epoch_s: int, roles: tuple[Role, ...] = ()) -> Layout:
    if method is Method.WAKE_CASCADE:
        return Layout(method, {f"wake_features_{epoch_s}s": (74,)}, epoch_s, roles)
    return Layout(method, {f"wake_signals_{epoch_s}s": (11, 250 * epoch_s)}, epoch_s, roles)


CONTEXT = Layout(Method.CONTEXT, {BRIEF: (88,), SUSTAINED: (198,)})
ADAPTED = Layout(Method.CONTEXT, {**CONTEXT.inputs, SITE: (130,)})
NARROW_CONTEXT = Layout(Method.CONTEXT, {BRIEF: (50,), SUSTAINED: (68,)})
# Where a narrow model's features lie among the full ones: power spectra alone, and less context.
NARROW_COLUMNS = {
    BRIEF: list(range(50)),
    SUSTAINED: [*range(5), *(10 + 17 * n + k for n in (0, 1, 2, 5, 6, 7, 8) for k in range(9))],
}
LAYOUTS = (
    CONTEXT,
    ADAPTED,
    NARROW_CONTEXT,
    *(
        wake_layout(method, epoch_s)
        for method in (Method.WAKE_CASCADE, Method.WAKE_NETWORK)
        for epoch_s in EPOCH_LENGTHS_S
    ),
)
