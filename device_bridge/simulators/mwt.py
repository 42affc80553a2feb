"""An MWT trial as two EEG channels and an EOG, built from textbook rhythms."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from signal_engine.core.recording import Span

RATE_HZ = 200
EQUIPMENT_CODE = "Auricle_simulator"
_RANGE_UV = (-1000.0, 1000.0)
_TRANSITION_S = 0.8

Signal = NDArray[np.float64]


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
    ramp = np.hanning(round(_TRANSITION_S * RATE_HZ))
    asleep = np.convolve(_mask(script.asleep, length), ramp / ramp.sum(), mode="same")
    blinks = _blinks(random, length) * (1 - asleep)
    rolling_eyes = 35 * _rhythm(random, length, 0.3, 0.1) * asleep
    signals = {
        "EEG O1-M2": _eeg(random, asleep, script.alpha_hz, alpha_uv=14),
        "EEG C4-M1": _eeg(random, asleep, script.alpha_hz, alpha_uv=9) + 0.08 * blinks,
        "EOG E1-M2": blinks + rolling_eyes + 6 * _background(random, length, slope=1.2),
    }
    connected = 1 - _mask(script.electrode_off, length)
    return {label: signal * connected for label, signal in signals.items()}


def write_trial(path: Path, script: TrialScript, *, seed: int, start: datetime) -> None:
    """Write the trial as EDF+, marked as simulated in its header."""
    signals = [
        edfio.EdfSignal(
            np.clip(values, *_RANGE_UV),
            RATE_HZ,
            label=label,
            physical_dimension="uV",
            physical_range=_RANGE_UV,
        )
        for label, values in simulate_trial(script, seed=seed).items()
    ]
    about = edfio.Recording(startdate=start.date(), equipment_code=EQUIPMENT_CODE)
    at_s = script.lights_out_s
    notes = [] if at_s is None else [edfio.EdfAnnotation(at_s, None, "Lights off")]
    edfio.Edf(signals, recording=about, starttime=start.time(), annotations=notes).write(path)


def _eeg(random: np.random.Generator, asleep: Signal, alpha_hz: float, alpha_uv: float) -> Signal:
    """Alpha, beta and muscle tone while awake; theta on a slower, larger background asleep."""
    length = len(asleep)
    awake_uv = (
        9 * _background(random, length, slope=1.1)
        + alpha_uv * _rhythm(random, length, alpha_hz, 0.7)
        + 4 * _rhythm(random, length, 20, 6)
        + 2.5 * _rhythm(random, length, 50, 20)
    )
    asleep_uv = (
        18 * _background(random, length, slope=1.8)
        + 11 * _rhythm(random, length, 5.2, 1.3)
        + 2.5 * _rhythm(random, length, 13, 2)
    )
    return awake_uv * (1 - asleep) + asleep_uv * asleep


def _blinks(random: np.random.Generator, length: int) -> Signal:
    blinks_per_s = 0.25
    onsets = random.random(length) < blinks_per_s / RATE_HZ
    heights_uv = onsets * random.uniform(90, 160, length)
    return np.convolve(heights_uv, np.hanning(round(0.35 * RATE_HZ)), mode="same")


def _rhythm(random: np.random.Generator, length: int, centre_hz: float, width_hz: float) -> Signal:
    frequencies_hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
    return _noise(random, length, np.exp(-0.25 * ((frequencies_hz - centre_hz) / width_hz) ** 2))


def _background(random: np.random.Generator, length: int, slope: float) -> Signal:
    """Noise whose power falls as frequency ** -slope, behind an amplifier's high-pass."""
    frequencies_hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
    high_pass = frequencies_hz / np.hypot(frequencies_hz, 0.3)
    return _noise(random, length, high_pass * np.hypot(frequencies_hz, 1.0) ** (-slope / 2))


def _noise(random: np.random.Generator, length: int, amplitudes: Signal) -> Signal:
    """Gaussian noise with that amplitude spectrum and a standard deviation of one."""
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * amplitudes, length)
    return np.asarray(noise / noise.std(), np.float64)


def _mask(spans: Sequence[Span], length: int) -> Signal:
    mask = np.zeros(length)
    for span in spans:
        mask[round(span.onset_s * RATE_HZ) : round(span.end_s * RATE_HZ)] = 1
    return mask
