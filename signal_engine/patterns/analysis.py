"""The patterns in a recording, as a device would see them."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from signal_engine.core.faults import ChannelQuality, mark_unsent
from signal_engine.core.model import Model, shipped_card
from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.parameters import check_ranges
from signal_engine.core.recording import Channel, Recording
from signal_engine.core.results import Event, Progress, Result, ignore_progress
from signal_engine.patterns.amplitude import warn_of_units
from signal_engine.patterns.device import Device, Fate, Sighting
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.profiles import Profile, Rule
from signal_engine.patterns.recogniser import Recogniser
from signal_engine.patterns.windows import WINDOW_S, device_channels
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.analysis import fault_events
from signal_engine.quality.other_signals import check_signal
from signal_engine.quality.reporting import UNSCORABLE, warn_of_faults
from signal_engine.recovery.recovering import GENERAL_BASIS

METHOD_VERSION = "1"
SHIPPED_MODELS = tuple(each.model_name for each in Pattern)


@dataclass(frozen=True)
class PatternParameters:
    threshold: float = field(
        default=0.5,
        metadata={
            "label": "Confidence threshold",
            "help": "A window shows a pattern from this probability up.",
            "min": 0.01,
            "max": 0.99,
        },
    )
    gate: float = field(
        default=0.7,
        metadata={
            "label": "Energy gate",
            "help": "A window is skipped below this share of the recent background's energy. "
            "0 skips none.",
            "min": 0.0,
            "max": 5.0,
        },
    )

    def __post_init__(self) -> None:
        check_ranges(self)


def find_patterns(
    recording: Recording,
    parameters: PatternParameters | None = None,
    *,
    model: Model | None = None,
    progress: Progress = ignore_progress,
) -> Result:
    """An event is a run of windows of one pattern on one channel.

    With a `model`, only its pattern is looked for.
    """
    chosen, channels = parameters or PatternParameters(), device_channels(recording)
    own = [Recogniser(model.weights)] if model else []
    patterns = [each.pattern for each in own] or list(Pattern)
    rules = (Rule(x, chosen.threshold, 1, GENERAL_BASIS, at + 1) for at, x in enumerate(patterns))
    device = Device(Profile("all", tuple(rules), gate_background=chosen.gate), recognisers=own)
    sightings: list[Sighting] = []
    for pattern in patterns:
        device.subscribe(pattern, sightings.append)
    fates = np.concatenate([each.fates for each in device.run(channels, progress)], axis=1)
    duration_s, labels = recording.duration_s, [each.label for each in channels]
    quality = tuple(_quality(recording, each) for each in channels)
    padding = (0, WINDOW_S * fates.shape[1] - len(quality[0].faults))
    by_second = np.array([np.pad(each.scorable, padding, "edge") for each in quality])
    is_seen = (by_second.reshape(*fates.shape, -1).mean(axis=2) > 0.5) & (fates != Fate.NO_SIGNAL)
    sightings = [x for x in sightings if is_seen[x.channel, round(x.onset_s / WINDOW_S)]]
    events = [
        *_events(sightings, labels, duration_s),
        *(x for each in quality for x in fault_events(each, duration_s) if x.label == UNSCORABLE),
    ]
    seen = int(is_seen.sum())
    counts = {"gated": int((fates[is_seen] == Fate.GATED).sum())}
    counts |= {x.value: sum(each.pattern is x for each in sightings) for x in patterns}
    return Result(
        events=tuple(sorted(events, key=lambda event: event.onset_s)),
        model=model.card if model else method_card(),
        summary={
            "duration_s": float(duration_s),
            "scorable_share": seen / fates.size,
            **{f"{key}_share": count / seen if seen else None for key, count in counts.items()},
        },
        warnings=(*warn_of_faults(quality), *warn_of_units(channels)),
        quality=quality,
    )


def _quality(recording: Recording, channel: Channel) -> ChannelQuality:
    """Not judged as EEG, in which muscle and large waves are faults."""
    faults = check_signal(channel, whole_seconds(recording.duration_s)).faults
    mark_unsent(faults, recording, channel)
    return ChannelQuality(channel.label, faults)


def _events(sightings: list[Sighting], labels: list[str], duration_s: float) -> list[Event]:
    in_order = sorted(sightings, key=lambda each: (each.channel, each.pattern, each.onset_s))
    events = []
    for (channel, pattern, _), pairs in groupby(
        enumerate(in_order), lambda x: (x[1].channel, x[1].pattern, x[1].onset_s - WINDOW_S * x[0])
    ):
        run = [sighting for _, sighting in pairs]
        length_s = min(run[-1].onset_s + WINDOW_S, duration_s) - run[0].onset_s
        confidence = round(float(np.mean([each.confidence for each in run])), 4)
        events.append(
            Event(run[0].onset_s, length_s, pattern.value, confidence, (labels[channel],))
        )
    return events


def method_card() -> ModelCard:
    """For the seven together, so it has the weakest evidence of any."""
    cards = [shipped_card(each) for each in SHIPPED_MODELS]
    return ModelCard(
        name="pattern-recognisers",
        version=cards[0].version,
        evidence=Evidence.SIMULATION,
        purpose="Finds the seven patterns that a PROS device looks for, in windows of 3 s.",
        channels=cards[0].channels,
        method=cards[0].method,
        evaluation="Each recogniser has a card of its own, with its figures: "
        f"{', '.join(SHIPPED_MODELS)}. Only the last was fitted on real examples of its pattern.",
        training_data=tuple(dict.fromkeys(x for each in cards for x in each.training_data)),
        test_data=tuple(dict.fromkeys(x for each in cards for x in each.test_data)),
        figures=(),
        limits=cards[0].limits,
        rebuild_command=cards[0].rebuild_command,
        sha256="",
    )
