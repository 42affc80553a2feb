"""The level of skin conductance over time, and each response."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.charts import over_time
from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality, Fault, mark
from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.parameters import channel, channel_at, check_ranges, number
from signal_engine.core.rates import Steps
from signal_engine.core.recording import Channel, Recording, Role, Samples, Span
from signal_engine.core.results import Event, Progress, Result, Series, ignore_progress
from signal_engine.eda.decomposition import RATE_HZ, Decomposition, decompose_channel, respond
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.analysis import fault_events
from signal_engine.quality.other_signals import check_signal
from signal_engine.quality.reporting import warn_of_faults
from signal_engine.quality.sensors import read_sensors
from signal_engine.resampling import read_evenly

METHOD_VERSION = "1"
RESPONSE = "skin_response"
CARD = ModelCard(
    name="eda-deconvolution",
    version="1.0",
    evidence=Evidence.SIMULATION,
    purpose="Gives the level of skin conductance over time, and the size of each response.",
    channels="One EDA channel, as a conductance or a resistance.",
    method="The signal is deconvolved with a response's known shape into a level and a driver that "
    "is never negative. Each burst of the driver is a response, so overlapping ones are parted.",
    evaluation="Sizes and times are tested in simulation. No real recording with marked "
    "responses was available.",
    training_data=(),
    test_data=(),
    figures=(),
    limits=(
        "Pressure on an electrode can pass for a response.",
        "Behind the ear responses are smaller than on the hand.",
    ),
    rebuild_command="",
    sha256="",
)

_MICROSIEMENS = {"us": 1, "umho": 1, "microsiemens": 1, "ns": 1e-3, "ms": 1e3, "s": 1e6}
_MEGOHMS = {"ohm": 1e-6, "kohm": 1e-3, "mohm": 1}
_POSSIBLE_US = (0.01, 150)
_FASTEST_FALL = 0.3  # of the conductance in a second; sweat cannot dry so fast
_SETTLING_S = 5
_LEAST_OVER_NOISE = 4
_NO_SKIN = "Values outside 0.01 to 150 µS count as lost. Check the electrodes and the unit."
_LOWEST_RATE_HZ = 2


@dataclass(frozen=True)
class EdaParameters:
    eda_channel: float = channel("Channel", "The one to read.", "The first EDA")
    least_response_us: float = number(
        0.05, "Smallest response (µS)", "0.01 to 0.05 is usual.", 0.005, 5
    )

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass(frozen=True)
class Response:
    """`amplitude_us` is its own height, without what is left of earlier ones."""

    onset_s: float
    rise_s: float
    amplitude_us: float


@dataclass(frozen=True)
class _Microsiemens:
    """What no skin conducts counts as lost, so that it does not pull the level down around it."""

    samples: Samples
    scale: float
    is_resistance: bool

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, index: slice, /) -> NDArray[Any]:
        values = self.scale * np.asarray(self.samples[index], np.float64)
        values = 1 / np.where(values > 0, values, np.nan) if self.is_resistance else values
        return np.where((values >= _POSSIBLE_US[0]) & (values <= _POSSIBLE_US[1]), values, np.nan)


def measure_eda(
    recording: Recording,
    parameters: EdaParameters | None = None,
    *,
    progress: Progress = ignore_progress,
) -> Result:
    """`details` has each `Response`."""
    chosen, count = parameters or EdaParameters(), max(1, whole_seconds(recording.duration_s))
    stated = channel_at(recording, chosen.eda_channel, Role.EDA)
    skin = _in_microsiemens(stated)
    parts = decompose_channel(skin, count)
    progress(0.8)
    levels, totals = (
        x.reshape(count, RATE_HZ).mean(axis=1) for x in (parts.level, parts.level + parts.response)
    )
    faults = check_signal(skin, count, read_sensors(recording, count)).faults
    mark(faults, ~np.isfinite(totals), Fault.MISSING)
    is_falling = np.diff(totals, prepend=totals[0]) < -_FASTEST_FALL * np.maximum(totals, 0.3)
    is_off = is_falling | (faults == Fault.FLAT) | (faults == Fault.MISSING)
    mark(faults, scipy.ndimage.maximum_filter1d(is_off, 2 * _SETTLING_S + 1), Fault.DRIFT)
    quality = ChannelQuality(skin.label, faults)
    is_scorable, minutes = quality.scorable, quality.scorable.sum() / 60
    least_us = max(chosen.least_response_us, _LEAST_OVER_NOISE * _noise_us(skin, count))
    responses = [
        x
        for x in _responses(parts, least_us)
        if is_scorable[int(x.onset_s) : int(x.onset_s + x.rise_s) + 1].all()
    ]
    events = [
        Event(
            x.onset_s, x.rise_s, RESPONSE, None, (skin.label,), f"rise of {x.amplitude_us:.2f} µS"
        )
        for x in responses
    ]
    levels, totals = (np.where(is_scorable, x, np.nan) for x in (levels, totals))
    steps = Steps(is_scorable)
    progress(1.0)
    return Result(
        events=tuple(
            sorted([*events, *fault_events(quality, recording.duration_s)], key=lambda x: x.onset_s)
        ),
        model=CARD,
        series=(
            Series("level_us", 1, levels.astype(np.float32)),
            Series("responses_per_min", steps.step_s, steps.per_minute(events)),
        ),
        summary={
            "mean_level_us": round(float(np.nanmean(levels)), 3) if minutes else None,
            "response_count": len(responses) if minutes else None,
            "responses_per_min": round(float(len(responses) / minutes), 2) if minutes else None,
            "mean_response_us": round(float(np.mean([x.amplitude_us for x in responses])), 3)
            if responses
            else None,
            "duration_s": recording.duration_s,
            "scorable_share": float(is_scorable.mean()),
        },
        warnings=(
            *warn_of_faults([quality]),
            *[f"{skin.label} has no unit, so µS was assumed."] * (not stated.unit),
            *[_NO_SKIN] * bool(not minutes),
            *[f"Noise hides responses under {least_us:.2f} µS."]
            * (least_us > chosen.least_response_us),
        ),
        quality=(quality,),
        details=tuple(responses),
        charts=(
            over_time("Skin conductance", "µS", 1, {"Conductance": totals, "Level": levels}),
            over_time(
                "Responses", "Per minute", steps.step_s, {"Responses": steps.per_minute(events)}
            ),
        ),
    )


def _in_microsiemens(stated: Channel) -> Channel:
    unit = (
        re.sub("[µμ]", "u", stated.unit.strip().lower()).replace("ω", "ohm").replace("ohms", "ohm")
        or "us"
    )
    if not (scale := _MICROSIEMENS.get(unit) or _MEGOHMS.get(unit)):
        raise InputError(
            f"The unit of {stated.label} is “{stated.unit}”; it must be µS, nS, mS or kOhm."
        )
    if stated.rate_hz < _LOWEST_RATE_HZ:
        raise InputError(
            f"{stated.label} is at {stated.rate_hz:g} Hz; responses need {_LOWEST_RATE_HZ} Hz."
        )
    return replace(
        stated, role=Role.EDA, samples=_Microsiemens(stated.samples, scale, unit in _MEGOHMS)
    )


def _noise_us(skin: Channel, count: int) -> float:
    """Its SD at the rate of the analysis, from the first hour. Skin itself bends only slowly."""
    values, is_known = read_evenly(skin, Span(0, min(count, 3600)), RATE_HZ)
    bends = np.abs(np.diff(values, 2))[is_known[1:-1]]
    return float(0.6 * np.median(bends)) if len(bends) else 0.0


def _responses(parts: Decomposition, least_us: float) -> Iterator[Response]:
    """The driver is cut at its troughs, and each burst is given the response's shape again."""
    driver = scipy.ndimage.gaussian_filter1d(np.nan_to_num(parts.driver), 0.3 * RATE_HZ)
    peaks, _ = scipy.signal.find_peaks(driver, prominence=least_us, wlen=20 * RATE_HZ)
    troughs = [a + int(driver[a:b].argmin()) for a, b in pairwise([0, *peaks, len(driver)])]
    for peak, (first, stop) in zip(peaks, pairwise(troughs), strict=True):
        lead = driver[first:peak] - driver[first] < 0.25 * (driver[peak] - driver[first])
        first = max(first + int(np.flatnonzero(lead).max(initial=0)), peak - 3 * RATE_HZ)
        burst = np.nan_to_num(parts.driver[first : min(stop, peak + 4 * RATE_HZ)])
        shape = respond(np.pad(burst, (0, 3 * RATE_HZ)))
        if shape.max() >= least_us:
            yield Response(
                float(first / RATE_HZ),
                float(max(1, int(shape.argmax())) / RATE_HZ),
                round(float(shape.max()), 3),
            )
