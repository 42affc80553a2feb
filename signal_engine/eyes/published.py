"""Debbarma's peak pairs, with its amplifier's volts turned into shares of the signal's own size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from signal_engine.core.model_card import Figure, ModelCard
from signal_engine.core.results import Event
from signal_engine.eyes.edges import RATE_HZ, Signal
from signal_engine.eyes.naming import BLINK

PUBLISHED = "The published peak pairs"

_BAND_HZ = (1.6, 47)
_SMOOTHING = 11
_FLOOR_V, _WINK_V = 0.15, 1.8
_LARGE_PEAK_V = 2.5  # what the signal's large peaks are taken to be; it did best in development
_APART, _PAIRED, _SHARP = 100, 85, 15  # in samples; the text's 15 ms would make no peak sharp


def peak_pairs(values: Signal, onset_s: float, right_sign: int, channel: str) -> Iterator[Event]:
    """`values` are at `RATE_HZ`, and first go through the thesis' amplifier."""
    amplifier = scipy.signal.butter(1, _BAND_HZ, "bandpass", fs=RATE_HZ, output="sos")
    smooth = scipy.ndimage.uniform_filter1d(
        scipy.signal.sosfilt(amplifier, values - values[0]), _SMOOTHING
    )
    noise = 1.48 * np.median(np.abs(smooth))
    tops = np.abs(
        smooth[scipy.signal.find_peaks(np.abs(smooth), 5 * noise + 1e-30, distance=_APART)[0]]
    )
    if not len(tops):
        return
    volts = right_sign * smooth * _LARGE_PEAK_V / np.percentile(tops, 75)
    ups, downs = (scipy.signal.find_peaks(x * volts, _FLOOR_V, distance=_APART)[0] for x in (1, -1))
    used = set()
    for up in ups if len(downs) else ():
        down = downs[np.abs(downs - up).argmin()]
        if abs(down - up) > _PAIRED or down in used:
            continue
        used.add(down)
        if label := _label(volts, up, down):
            first_s = round(onset_s + min(up, down) / RATE_HZ - 0.05, 3)
            yield Event(first_s, round(abs(down - up) / RATE_HZ + 0.1, 3), label, None, (channel,))


def _label(volts: Signal, up: int, down: int) -> str:
    is_up_sharp, is_down_sharp = _is_sharp(volts, up), _is_sharp(volts, down)
    if is_up_sharp != is_down_sharp:
        return "gaze_right" if is_up_sharp else "gaze_left"
    if not is_up_sharp:
        return ""
    if volts[up] - volts[down] <= _WINK_V:
        return BLINK
    return "wink_right" if up < down else "wink_left"


def _is_sharp(volts: Signal, peak: int) -> bool:
    height = abs(volts[peak])
    around = np.sign(volts[peak]) * volts[max(0, peak - _SHARP) : peak + _SHARP + 1]
    return bool((around > height - (0.3 if height > 0.6 else 0.15)).sum() <= _SHARP)


def published_card(default: ModelCard) -> ModelCard:
    """Its figures are those that the default's card gives as their baseline."""
    figures = (
        Figure(x.data, x.measure, x.baseline_value, x.value, f"The default, {default.name}")
        for x in default.figures
        if x.baseline == PUBLISHED
    )
    return replace(
        default,
        name="eye-peak-pairs",
        method="Opposite peaks within 0.425 s are a pair. Two sharp ones are a blink, or a wink if "
        "large; one is a shift of gaze (Debbarma, 2023). Nothing is fitted.",
        training_data=(),
        figures=tuple(figures),
        limits=("It was made for one amplifier, and misses much on others.",),
        sha256="",
    )
