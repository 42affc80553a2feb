"""An MWT trial as two EEG channels and an EOG, built from textbook rhythms."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np

from device_bridge.simulators import waves
from device_bridge.simulators.files import write_simulated
from device_bridge.simulators.waves import Signal
from signal_engine.core.recording import Span

RATE_HZ = waves.RATE_HZ
_TRANSITION_S = 0.8


@dataclass(frozen=True)
class TrialScript:
    """What happens in the trial. `electrode_off` stretches are flat on every channel."""

    duration_s: int
    asleep: Sequence[Span] = ()
    electrode_off: Sequence[Span] = ()
    alpha_hz: float = 10.0
    lights_out_s: float | None = None


def simulate_trial(script: TrialScript, *, seed: int) -> dict[str, Signal]:
    """Return microvolts at `RATE_HZ` by channel label. The same seed gives the same samples."""
    random = np.random.default_rng(seed)
    length = script.duration_s * RATE_HZ
    asleep = waves.faded(waves.mask_of(script.asleep, length), _TRANSITION_S)
    blinks = waves.blinks(random, length) * (1 - asleep)
    rolling_eyes = 35 * waves.rhythm(random, length, 0.3, 0.1) * asleep
    signals = {
        "EEG O1-M2": waves.eeg(random, asleep, script.alpha_hz, alpha_uv=14),
        "EEG C4-M1": waves.eeg(random, asleep, script.alpha_hz, alpha_uv=9) + 0.08 * blinks,
        "EOG E1-M2": blinks + rolling_eyes + 6 * waves.background(random, length, slope=1.2),
    }
    connected = 1 - waves.mask_of(script.electrode_off, length)
    return {label: signal * connected for label, signal in signals.items()}


def write_trial(path: Path, script: TrialScript, *, seed: int, start: datetime) -> None:
    """Write the trial as EDF+, marked as simulated in its header."""
    at_s = script.lights_out_s
    notes = [] if at_s is None else [edfio.EdfAnnotation(at_s, None, "Lights off")]
    write_simulated(path, simulate_trial(script, seed=seed), start, notes)
