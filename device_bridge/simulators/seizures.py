"""Two channels of wake EEG with seizures and artefacts in it."""

from collections.abc import Sequence

import numpy as np

from device_bridge.simulators import waves
from device_bridge.simulators.waves import RATE_HZ, Signal
from signal_engine.core.recording import Annotation
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.simulated import SIMULATORS

LABELS = ("EEG F7-T3", "EEG F8-T4")

_EVENT_SCALE_UV = 9
_FOCAL_SPREAD = (1.0, 0.15)


def simulate_monitoring(
    duration_s: int, events: Sequence[Annotation], *, seed: int
) -> dict[str, Signal]:
    """Microvolts at `RATE_HZ`. An event's label is a `Pattern`; `ICTL` is focal, on the left.

    An event's confidence, if it has one, scales its size.
    """
    random, length = np.random.default_rng(seed), duration_s * RATE_HZ
    blinks = 0.15 * waves.blinks(random, length)
    signals = {x: waves.eeg(random, np.zeros(length), 10, alpha_uv=5) + blinks for x in LABELS}
    for event in events:
        pattern, count = Pattern(event.label), round(event.duration_s * RATE_HZ)
        shape = SIMULATORS.get(pattern, _focal)(count, RATE_HZ, random) * (event.confidence or 1)
        first = round(event.onset_s * RATE_HZ)
        shares = _FOCAL_SPREAD if pattern is Pattern.ICTL else (1.0, 0.85)
        for signal, share in zip(signals.values(), shares, strict=True):
            signal[first : first + count] += _EVENT_SCALE_UV * share * shape
    return signals


def _focal(length: int, rate_hz: float, random: np.random.Generator) -> Signal:
    """A sharp theta rhythm that grows, slows and stops."""
    progress = np.linspace(0, 1, length)
    pace_hz = (7 - 3.5 * progress) * (1 + 0.05 * waves.rhythm(random, length, 1, 0.5))
    phase = 2 * np.pi * np.cumsum(pace_hz) / rate_hz
    size = (3 + 6 * np.minimum(2 * progress, 1)) * (
        1 + 0.15 * waves.rhythm(random, length, 0.6, 0.3)
    )
    return np.asarray(
        size * (np.sin(phase) + 0.4 * np.sin(2 * phase + 1) + 0.2 * np.sin(3 * phase))
    )
