"""Eye events in a recording, and their rates over time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from signal_engine.core.charts import over_time
from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality, Fault, mark
from signal_engine.core.model import shipped_card, shipped_model
from signal_engine.core.model_card import ModelCard
from signal_engine.core.parameters import channel_at
from signal_engine.core.rates import Steps
from signal_engine.core.recording import Channel, Recording, Role
from signal_engine.core.results import Event, Progress, Result, Series, ignore_progress
from signal_engine.eyes.calibration import calibrated, find_script
from signal_engine.eyes.detection import Source
from signal_engine.eyes.naming import BLINK, LABELS, Placement, named, with_glances_joined
from signal_engine.eyes.parameters import PEAK_PAIRS, EyeParameters
from signal_engine.eyes.published import published_card
from signal_engine.eyes.slow import SLOW_MOVEMENT
from signal_engine.onnx_running import open_session
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.analysis import fault_events
from signal_engine.quality.presence import presence_faults
from signal_engine.quality.reporting import warn_of_faults
from signal_engine.quality.sensors import read_sensors

METHOD_VERSION = "1"
MODEL_NAME = "eye-edges"
ROLES = (Role.EOG, Role.MIXED, Role.EEG)

_UNCALIBRATED = (
    "Without a calibration, left and right rest on the polarity setting, and a wink may count as a "
    "blink. A pair above and below one eye shows up and down, not left and right."
)


def model_card() -> ModelCard:
    return shipped_card(MODEL_NAME)


@cache
def shipped_network() -> Any:
    return open_session(shipped_model(MODEL_NAME).weights)


def find_eye_events(
    recording: Recording,
    parameters: EyeParameters | None = None,
    *,
    progress: Progress = ignore_progress,
    second: Recording | None = None,
) -> Result:
    """`second` holds the guided calibration, if that is not in the recording itself."""
    chosen = parameters or EyeParameters()
    source = source_of(recording, channel_at(recording, chosen.eog_channel, *ROLES), chosen)
    label, warnings = source.channel.label, list(_doubts(recording, source.channel, chosen))
    if chosen.method == PEAK_PAIRS:
        if second or chosen.calibration_channel:
            raise InputError("The published method takes no calibration.")
        events = every = source.published_events(int(chosen.polarity), progress)
        slow = None
    else:
        movements, rolling = source.movements(shipped_network(), progress)
        placement = Placement.guessed(movements, int(chosen.polarity))
        if second or chosen.calibration_channel:
            placement, doubts = _calibration(second or recording, chosen, source.channel)
            warnings += doubts
        elif movements:
            warnings.append(_UNCALIBRATED)
        every = named(movements, placement, label)
        events = list(with_glances_joined(every, chosen.glance_s))
        slow = [
            Event(round(x.onset_s, 3), round(x.duration_s, 3), SLOW_MOVEMENT, None, (label,))
            for x in rolling
        ]
    quality = ChannelQuality(label, source.faults)
    found = [*events, *(slow or ()), *fault_events(quality, recording.duration_s)]
    progress(1.0)
    result = Result(
        events=tuple(sorted(found, key=lambda each: each.onset_s)),
        model=published_card(model_card()) if chosen.method == PEAK_PAIRS else model_card(),
        warnings=(*warn_of_faults([quality]), *warnings),
        quality=(quality,),
    )
    return _with_rates(
        result, [x for x in every if x.label.startswith("gaze")], slow, recording.duration_s
    )


def source_of(recording: Recording, channel: Channel, chosen: EyeParameters) -> Source:
    count = max(1, whole_seconds(recording.duration_s))
    parallel = channel_at(recording, chosen.parallel_channel) if chosen.parallel_channel else None
    if parallel is channel:
        raise InputError("The parallel pair must be another channel than the EOG.")
    faults, sensors = presence_faults(channel, count), read_sensors(recording, count)
    sensors.mark_impedance(channel, faults)
    if not parallel:
        mark(faults, np.asarray(sensors.is_moving), Fault.MOTION)
    return Source(channel, faults, parallel)


def _doubts(recording: Recording, channel: Channel, chosen: EyeParameters) -> list[str]:
    if chosen.eog_channel:
        return []
    if channel.role is not Role.EOG:
        return [f"There is no EOG, so {channel.label} was read; the eyes show only on some sites."]
    return [f"Of the EOG channels only {channel.label} was read."] * (
        len(recording.channels_of(Role.EOG)) > 1
    )


def _calibration(
    recording: Recording, chosen: EyeParameters, used: Channel
) -> tuple[Placement, list[str]]:
    same = (each for each in recording.channels if each.label == used.label)
    channel = None if chosen.calibration_channel else next(same, None)
    channel = channel or channel_at(recording, chosen.calibration_channel, *ROLES)
    if channel.unit != used.unit:
        raise InputError(
            f"The calibration is in “{channel.unit}”, but {used.label} in “{used.unit}”."
        )
    count = max(1, whole_seconds(recording.duration_s))
    movements, _ = Source(channel, presence_faults(channel, count)).movements(shipped_network())
    return calibrated(movements, find_script(movements))


def _with_rates(
    result: Result, saccades: Sequence[Event], slow: Sequence[Event] | None, duration_s: float
) -> Result:
    """Nothing is counted as zero in a recording that could not be scored."""
    is_scorable = result.quality[0].scorable
    steps, minutes = Steps(is_scorable), min(float(is_scorable.sum()), duration_s) / 60
    blinks, counts = (
        [x for x in result.events if x.label == BLINK],
        Counter(x.label for x in result.events),
    )
    kinds = {
        "blinks": blinks,
        "rapid_movements": saccades,
        **({} if slow is None else {"slow_movements": slow}),
    }
    rates = {name: steps.per_minute(own) for name, own in kinds.items()}
    durations_ms = 1000 * steps.mean_duration_s(blinks)
    figures = {
        **{f"{each}_count": counts[each] for each in LABELS},
        **{f"{name}_per_min": round(len(own) / (minutes or 1), 2) for name, own in kinds.items()},
        "median_blink_ms": round(1000 * float(np.median([x.duration_s for x in blinks])))
        if blinks
        else None,
    }
    series = {
        **{f"{name}_per_min": x for name, x in rates.items()},
        "blink_duration_ms": durations_ms,
    }
    lines = {name.replace("_", " ").capitalize(): x for name, x in rates.items()}
    return replace(
        result,
        summary={
            **(figures if minutes else dict.fromkeys(figures)),
            "duration_s": duration_s,
            "scorable_share": float(is_scorable.mean()),
        },
        series=tuple(Series(name, steps.step_s, x) for name, x in series.items()),
        charts=(
            over_time("Blinks and eye movements", "Per minute", steps.step_s, lines),
            over_time("Blink duration", "Mean (ms)", steps.step_s, {"Blinks": durations_ms}),
        ),
    )
