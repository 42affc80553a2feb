"""Whether a channel's size fits its role and unit. Files often state the wrong unit."""

import numpy as np

from signal_engine.core.recording import Channel, Role
from signal_engine.core.units import MICROVOLTS_PER_UNIT, voltage_unit

_WINDOW_S = 4.0
_WINDOW_SAMPLES = (16, 2**16)
_WINDOW_COUNT = 24

# Wide on purpose: they catch a unit that is out by a thousand, not a noisy electrode.
_PLAUSIBLE_SWING_UV = {
    Role.EEG: (2, 2_000),
    Role.EOG: (2, 5_000),
    Role.MIXED: (2, 5_000),
    Role.EMG: (1, 10_000),
    Role.ECG: (30, 20_000),
}


def typical_swing(channel: Channel) -> float | None:
    """The median peak-to-peak of a few seconds, in the channel's unit. None if it is flat."""
    length = int(np.clip(_WINDOW_S * channel.rate_hz, *_WINDOW_SAMPLES))
    last_start = max(len(channel.samples) - length, 0)
    swings = []
    for start in np.unique(np.linspace(0, last_start, _WINDOW_COUNT).astype(int)).tolist():
        values = channel.samples[start : start + length]
        if len(known := values[np.isfinite(values)]) and (swing := np.ptp(known.astype(float))):
            swings.append(swing)
    return float(np.median(swings)) if swings else None


def amplitude_doubt(role: Role, unit: str, swing: float | None) -> str | None:
    """A sentence if there is something to check. Only biopotentials have a size to expect."""
    if role not in _PLAUSIBLE_SWING_UV:
        return None
    if swing is None:
        return "The signal is flat."
    lowest_uv, highest_uv = _PLAUSIBLE_SWING_UV[role]
    fitting = [
        u for u, size in MICROVOLTS_PER_UNIT.items() if lowest_uv <= swing * size <= highest_uv
    ]
    advice = f" Its size would fit {' or '.join(fitting)}." if fitting else ""
    if (stated := voltage_unit(unit)) is None:
        return f"Its unit is not a voltage.{advice}" if unit else f"No unit is stated.{advice}"
    if stated in fitting:
        return None
    size = "large" if swing * MICROVOLTS_PER_UNIT[stated] > highest_uv else "small"
    return f"A typical swing of {swing:.3g} {stated} is too {size} for {role.label}.{advice}"
