"""What a device says of itself, without which its samples mean nothing."""

import json
from dataclasses import asdict, dataclass
from enum import StrEnum
from math import isfinite
from typing import Any, Self

from device_bridge import limits
from device_bridge.formats.wire.frames import LARGEST_BODY_BYTES, Frame, Kind
from device_bridge.tables.messages import one_line
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role
from signal_engine.patterns.device import RATES_HZ as PROS_RATES_HZ

MOST_GROUPS = 256
LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 0.001, 100_000


class Encoding(StrEnum):
    I16 = "i16"
    I24 = "i24"
    F32 = "f32"
    PROS = "pros"


@dataclass(frozen=True)
class Lead:
    """A channel. `step` is one count at a gain of 1, in `unit`."""

    label: str
    role: Role
    unit: str = ""
    step: float = 1.0


@dataclass(frozen=True)
class Group:
    """Channels that are sampled together."""

    rate_hz: float
    encoding: Encoding
    channels: tuple[Lead, ...]


@dataclass(frozen=True)
class Description:
    """A device that `resends` keeps its frames until a receipt covers them."""

    model: str
    groups: tuple[Group, ...]
    resends: bool = False
    roles_are_guessed: bool = False
    is_simulated: bool = False
    carrier_hz: float = 0

    def __post_init__(self) -> None:
        if not 0 < len(self.groups) <= MOST_GROUPS or not all(x.channels for x in self.groups):
            raise InputError(f"A stream needs 1 to {MOST_GROUPS} groups, each with a channel.")
        if len(self.leads) > limits.MAX_CHANNELS:
            raise InputError(f"A stream holds up to {limits.MAX_CHANNELS:,} channels.")
        for group in self.groups:
            if not LOWEST_RATE_HZ <= group.rate_hz <= HIGHEST_RATE_HZ:
                raise InputError(
                    f"A stream's rates must be from {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ:,} Hz, "
                    f"not {group.rate_hz:g}."
                )
            is_pros = group.encoding is Encoding.PROS
            if is_pros and (len(self.groups) > 1 or group.rate_hz not in PROS_RATES_HZ):
                raise InputError("A PROS stream has one group, at a whole rate of 50 to 1000 Hz.")
        if not all(isfinite(each.step) and each.step for each in self.leads):
            raise InputError("Each channel's step must be a number other than 0.")

    @property
    def leads(self) -> list[Lead]:
        return [each for group in self.groups for each in group.channels]

    @property
    def is_compressed(self) -> bool:
        return self.groups[0].encoding is Encoding.PROS

    def frame(self, time_us: int = 0, boot: int = 0) -> Frame:
        body = json.dumps(asdict(self), separators=(",", ":")).encode()
        if len(body) > LARGEST_BODY_BYTES:
            raise InputError("The channels' labels do not fit in a frame; choose fewer channels.")
        return Frame(Kind.DESCRIPTION, body, time_us, boot=boot)

    @classmethod
    def read(cls, body: bytes) -> Self:
        """Keys that a later release adds are passed over."""
        try:
            stated = json.loads(body)
            flags = ("resends", "roles_are_guessed", "is_simulated")
            carrier_hz = float(stated.get("carrier_hz") or 0)
            return cls(
                model=one_line(stated.get("model", ""), 80),
                groups=tuple(map(_group, stated["groups"])),
                carrier_hz=carrier_hz if 1 < carrier_hz < HIGHEST_RATE_HZ else 0,
                **{name: stated.get(name) is True for name in flags},
            )
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"The device's description lacks “{error.args[0]}”.") from error
        except (AttributeError, TypeError, ValueError, OverflowError, RecursionError) as error:
            cause = one_line(str(error), 120)
            raise InputError(f"The device's description is not valid: {cause}.") from error


def _group(stated: dict[str, Any]) -> Group:
    leads = (
        Lead(
            one_line(each["label"], limits.MAX_LABEL_CHARACTERS),
            Role(each["role"]) if each.get("role") in list(Role) else Role.OTHER,
            one_line(each.get("unit", ""), limits.MAX_UNIT_CHARACTERS),
            float(each.get("step", 1)),
        )
        for each in stated["channels"]
    )
    return Group(float(stated["rate_hz"]), Encoding(stated["encoding"]), tuple(leads))
