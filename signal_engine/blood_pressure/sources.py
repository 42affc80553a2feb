"""The channels that a pressure is read from, and a deflation's samples."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.blood_pressure.pulses import RATE_HZ, Signal, upright
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.resampling import read_evenly

LOWEST_RATE_HZ = 15

_MMHG_PER_UNIT = {
    "mmhg": 1.0,
    "torr": 1.0,
    "kpa": 7.50062,
    "hpa": 0.750062,
    "mbar": 0.750062,
    "pa": 0.00750062,
    "psi": 51.7149,
    "cmh2o": 0.735559,
}
_ARTERIAL = re.compile(r"^(?!.*(cuff|balloon)).*(\b(a?bp|art|ibp)\b|arter)", re.IGNORECASE)
_BALLOON = re.compile(r"balloon|\bear\b", re.IGNORECASE)


@dataclass(frozen=True)
class Sources:
    """`pulse` is a PPG under the balloon, or else the pressure channel itself."""

    pressure: Channel
    pulse: Channel
    mmhg_per_unit: float
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, recording: Recording) -> Self:
        choices = [
            x for x in recording.channels_of(Role.PRESSURE) if not _ARTERIAL.search(_words(x))
        ]
        if not choices:
            raise InputError(
                "Blood pressure needs a cuff's or a balloon's pressure; an arterial line's "
                "is not read."
            )
        pressure, lights, warnings = choices[0], recording.channels_of(Role.PPG), []
        unit = re.sub(r"[\s\[\]]", "", pressure.unit.lower())
        if unit and unit not in _MMHG_PER_UNIT:
            raise InputError(
                f"The unit of {pressure.label} is “{pressure.unit}”; it must be mmHg, kPa, "
                "hPa, Pa, psi or cmH2O."
            )
        if not unit:
            warnings.append(f"{pressure.label} has no unit, so mmHg was assumed.")
        # Beside an arm cuff a PPG is on a finger, where it has no envelope with a peak.
        if lights and "cuff" in pressure.label.lower() and not _BALLOON.search(_words(pressure)):
            warnings.append(
                f"{lights[0].label} was not read: beside a cuff it is taken to be on a finger."
            )
            lights = []
        pulse = lights[0] if lights else pressure
        if pulse.rate_hz < LOWEST_RATE_HZ:
            raise InputError(
                f"{pulse.label} is at {pulse.rate_hz:g} Hz; a pulse needs {LOWEST_RATE_HZ} Hz."
            )
        if len(choices) > 1 or len(lights) > 1:
            warnings.append(
                f"Only {' and '.join(dict.fromkeys([pressure.label, pulse.label]))} was read."
            )
        return cls(pressure, pulse, _MMHG_PER_UNIT.get(unit, 1.0), tuple(warnings))

    @property
    def is_in_ear(self) -> bool:
        return self.pulse is not self.pressure or bool(_BALLOON.search(_words(self.pressure)))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.pressure.label, self.pulse.label]))

    def read(self, span: Span) -> tuple[Signal, Signal, NDArray[np.bool_]]:
        """The pulse the right way up, the pressure in mmHg, and where both were really recorded."""
        pressure, is_known = read_evenly(self.pressure, span, RATE_HZ)
        pressure = pressure * self.mmhg_per_unit
        if self.pulse is self.pressure:
            return pressure, pressure, is_known
        light, is_lit = read_evenly(self.pulse, span, RATE_HZ)
        # Beside a PPG the pressure is often written less often, and it changes slowly.
        is_known = is_known | scipy.ndimage.binary_closing(is_known, np.ones(RATE_HZ))
        return upright(light), pressure, is_known & is_lit & ~_is_clipped(light)

    def resolution(self, span: Span) -> float:
        """The smallest step between the pulse's samples, in the unit that `read` gives it."""
        own, _ = read_evenly(self.pulse, span, self.pulse.rate_hz)
        step = np.diff(np.unique(own)).min(initial=np.inf)
        return float(step * (self.mmhg_per_unit if self.pulse is self.pressure else 1))


def _words(channel: Channel) -> str:
    return channel.label.replace("_", " ")


def _is_clipped(light: Signal) -> NDArray[np.bool_]:
    """At its highest or lowest for longer than a pulse's peak lasts. Resampling leaves a ripple."""
    low, high = np.percentile(light, [1.5, 98.5])
    is_at_limit = np.minimum(np.abs(light - low), np.abs(light - high)) < 0.002 * (high - low)
    held = scipy.ndimage.binary_opening(is_at_limit, np.ones(round(0.08 * RATE_HZ)))
    return np.asarray(held if held.mean() > 0.03 else np.zeros(len(light), bool))
