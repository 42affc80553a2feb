"""The recognisers expect microvolts, and not every file says how large its unit is."""

import numpy as np

from signal_engine.core.recording import Channel
from signal_engine.core.units import microvolts_in

_USUAL_STEP_UV = 10.0  # the mean change of wake EEG within 0.05 s
_SMALLEST_STEP_UV = 6.0
_STEP_S = 0.05
_PLACES = 40


def microvolts_per_unit(channel: Channel) -> float:
    """If the unit is not a voltage, what would give the channel the usual size of EEG."""
    return microvolts_in(channel.unit) or _USUAL_STEP_UV / (
        _typical_step(channel) or _USUAL_STEP_UV
    )


def recogniser_gain(channel: Channel) -> float:
    """Signals at the ear are smaller than any the recognisers have seen, so those are enlarged."""
    step = _typical_step(channel)
    return max(microvolts_per_unit(channel), _SMALLEST_STEP_UV / step if step else 0)


def _typical_step(channel: Channel) -> float:
    """0 if the channel is flat."""
    length, lag = round(3 * channel.rate_hz), max(1, round(_STEP_S * channel.rate_hz))
    steps = []
    for start in np.linspace(0, max(len(channel.samples) - length, 0), _PLACES).astype(int):
        values = np.asarray(channel.samples[int(start) : int(start) + length], np.float64)
        changes = np.abs(values[lag:] - values[:-lag])
        if (changes > 0).any():
            steps.append(np.nanmean(changes))
    return float(np.median(steps)) if steps else 0.0


def warn_of_units(channels: list[Channel]) -> list[str]:
    unknown = ", ".join(each.label for each in channels if not microvolts_in(each.unit))
    text = f"The unit of {unknown} is not a voltage, so the usual size of EEG was assumed."
    return [text] if unknown else []
