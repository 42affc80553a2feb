"""How clear the pulse is in each PPG channel."""

from dataclasses import dataclass
from math import log10
from statistics import median

import numpy as np

from signal_engine.blood_pressure.card import pulse_card
from signal_engine.blood_pressure.pulses import RATE_HZ, Signal, pulse_wave, upright, upstrokes
from signal_engine.blood_pressure.sources import LOWEST_RATE_HZ
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.core.results import Progress, Result, ignore_progress
from signal_engine.resampling import read_evenly

WINDOW_S = 10

_MOST_WINDOWS = 360
_TOP_HZ = 12
_HIGHEST_DB = 60


@dataclass(frozen=True)
class PulseQuality:
    """Medians over the windows with a regular pulse; None if under half have one."""

    channel: str
    snr_db: float | None
    pulse_bpm: float | None
    pulse_share: float


def assess_pulse(recording: Recording, *, progress: Progress = ignore_progress) -> Result:
    """`details` has a `PulseQuality` for each PPG channel. A long recording is sampled evenly."""
    channels = [each for each in recording.channels_of(Role.PPG) if each.rate_hz >= LOWEST_RATE_HZ]
    if not channels or recording.duration_s < WINDOW_S:
        raise InputError(f"A pulse check needs {WINDOW_S} s of PPG at {LOWEST_RATE_HZ} Hz or more.")
    found = []
    for done, channel in enumerate(channels):
        progress(done / len(channels))
        found.append(_quality(channel))
    best = max(found, key=lambda each: -np.inf if each.snr_db is None else each.snr_db)
    return Result(
        events=(),
        model=pulse_card(),
        summary={
            "best_channel": best.channel if best.pulse_bpm else None,
            "snr_db": best.snr_db,
            "pulse_bpm": best.pulse_bpm,
        },
        warnings=tuple(
            f"{each.channel} has no regular pulse." for each in found if not each.pulse_bpm
        ),
        details=tuple(found),
    )


def _quality(channel: Channel) -> PulseQuality:
    onsets_s = [
        span.onset_s + WINDOW_S * at
        for span in map(channel.span_of, channel.segments)
        for at in range(int(span.duration_s // WINDOW_S))
    ]
    read = (
        read_evenly(channel, Span(x, WINDOW_S), RATE_HZ)
        for x in onsets_s[:: 1 + len(onsets_s) // _MOST_WINDOWS]
    )
    windows = [_window(values) for values, is_known in read if is_known.mean() > 0.9]
    pulsing = [each for each in windows if each]
    share = round(len(pulsing) / max(len(windows), 1), 3)
    if share < 0.5:
        return PulseQuality(channel.label, None, None, share)
    snr_db, pulse_bpm = (round(median(each), 1) for each in zip(*pulsing, strict=True))
    return PulseQuality(channel.label, snr_db, pulse_bpm, share)


def _window(values: Signal) -> tuple[float, float] | None:
    """SNR and rate, if the beats are regular."""
    if not np.ptp(values):
        return None
    values = upright(values)
    places = upstrokes(pulse_wave(values))
    if len(places) < 5:
        return None
    period = float(np.median(gaps := np.diff(places)))
    if np.mean(np.abs(gaps / period - 1) < 0.2) < 0.75:
        return None
    offsets = np.arange(-round(0.2 * period), round(0.7 * period))
    places = places[(places + offsets[0] >= 0) & (places + offsets[-1] < len(values))]
    beats = pulse_wave(values, _TOP_HZ)[places[:, None] + offsets]
    beats -= beats.mean(axis=1, keepdims=True)
    usual = beats.mean(axis=0)
    fitted = np.outer(beats @ usual / (usual @ usual), usual)  # breathing scales a beat: no noise
    noise = float(np.mean((beats - fitted) ** 2)) * len(beats) / (len(beats) - 1)
    signal = float(np.mean(fitted**2)) - noise / len(beats)
    snr_db = 10 * log10(max(signal, 1e-3 * noise, 1e-300) / max(noise, 1e-300))
    return min(snr_db, _HIGHEST_DB), 60 * RATE_HZ / period
