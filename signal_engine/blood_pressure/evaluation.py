"""The estimators against reference readings, and the pulse detector against an ECG's beats."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from signal_engine.blood_pressure.pulses import RATE_HZ, Signal, pulse_wave, upright, upstrokes
from signal_engine.blood_pressure.reading import Pressures
from signal_engine.core.model_card import Figure
from signal_engine.core.recording import Channel, Span
from signal_engine.resampling import read_evenly

_MEAN_OF_OTHERS = "Always answering the mean of the other references"
_METRONOME = "Beats evenly spaced at the true mean rate"
_TOLERANCE_S = 0.15
_DELAYS_S = np.arange(0, 0.8, 0.01)


def pressure_figures(
    data: str, estimates: Sequence[Pressures | None], references: NDArray[np.float64]
) -> Iterator[Figure]:
    """`references` has systolic and diastolic columns. The baseline is on the answered ones too."""
    is_answered = np.array([each is not None for each in estimates])
    yield Figure(data, "Share answered", round(float(is_answered.mean()), 2), 1, _MEAN_OF_OTHERS)
    if is_answered.sum() < 2:
        return
    others = (references.sum(axis=0) - references) / (len(references) - 1)
    errors = np.array([each[:2] for each in estimates if each]) - references[is_answered]
    trivial = (others - references)[is_answered]
    for at, name in enumerate(("Systolic", "Diastolic")):
        for measure, of in (("mean error", np.mean), ("SD of error", lambda x: np.std(x, ddof=1))):
            own, baseline = (round(float(of(each[:, at])), 1) + 0.0 for each in (errors, trivial))
            yield Figure(data, f"{name} {measure} (mmHg)", own, baseline, _MEAN_OF_OTHERS)


def pulse_times_s(ppg: Channel, span: Span) -> Signal:
    values, _ = read_evenly(ppg, span, RATE_HZ)
    return np.asarray(span.onset_s + upstrokes(pulse_wave(upright(values))) / RATE_HZ)


def pulse_figures(data: str, cases: Sequence[tuple[Signal, Signal]]) -> Iterator[Figure]:
    """Each case has the pulses found and the R peaks. A pulse counts within 150 ms of its beat."""
    own = [_best_f1(found_s, beats_s) for found_s, beats_s in cases]
    trivial = [_best_f1(np.linspace(x[0], x[-1], len(x)), x) for _, x in cases]
    for measure, of in (
        ("Pulse F1, mean of recordings", np.mean),
        ("Pulse F1, worst recording", np.min),
    ):
        yield Figure(
            data, measure, round(float(of(own)), 3), round(float(of(trivial)), 3), _METRONOME
        )


def _best_f1(found_s: Signal, beats_s: Signal) -> float:
    """At the recording's one delay from heart to sensor that matches most."""
    most = 0
    for delay_s in _DELAYS_S if len(found_s) else ():
        nearest = np.searchsorted((beats_s[1:] + beats_s[:-1]) / 2, found_s - delay_s)
        is_near = np.abs(beats_s[nearest] - found_s + delay_s) <= _TOLERANCE_S
        most = max(most, len(np.unique(nearest[is_near])))
    return 2 * most / (len(found_s) + len(beats_s))
