"""Seizure detection in raw or recovered EEG, on any number of channels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality, Fault
from signal_engine.core.model import shipped_card
from signal_engine.core.model_card import ModelCard
from signal_engine.core.parameters import check_ranges
from signal_engine.core.recording import TIME_TOLERANCE_S, Channel, Recording, Role
from signal_engine.core.results import Event, Progress, Result, Series, ignore_progress, part_of
from signal_engine.patterns.amplitude import recogniser_gain, warn_of_units
from signal_engine.patterns.kinds import SEIZURE_TYPES, Pattern
from signal_engine.patterns.recogniser import recognise, shipped_recogniser
from signal_engine.patterns.windows import WINDOW_S, read_windows, window_count
from signal_engine.preprocessing import runs_of, whole_seconds
from signal_engine.quality.frames import LOWEST_RATE_HZ, is_fast_enough
from signal_engine.quality.reporting import UNSCORABLE, commonest_fault, warn_of_faults
from signal_engine.quality.sensors import read_sensors
from signal_engine.seizures.channel import measure_in
from signal_engine.seizures.episodes import Episode, find_episodes, with_unsent
from signal_engine.seizures.labels import CANDIDATE, SEIZURE
from signal_engine.seizures.trees import MODEL_NAME, mode_for, pooled, shipped_trees

METHOD_VERSION = "1"
ROLES = (Role.EEG, Role.MIXED)
LOWEST_CONFIDENCE = 0.05
MOST_CANDIDATES = 200

_CHANNEL_MARGIN = 1.5  # in log-odds, below the strongest channel
_PATTERN_WINDOWS = 40
_PATTERN_SHARE = 0.4


@dataclass(frozen=True)
class SeizureParameters:
    threshold: float = field(
        default=0.5,
        metadata={
            "label": "Confidence threshold",
            "help": "An event counts as a seizure from this confidence up. "
            "Lower finds more and raises more false alarms.",
            "min": LOWEST_CONFIDENCE,
            "max": 0.99,
        },
    )

    def __post_init__(self) -> None:
        check_ranges(self)


def model_card() -> ModelCard:
    return shipped_card(MODEL_NAME)


def detect_seizures(
    recording: Recording,
    parameters: SeizureParameters | None = None,
    *,
    progress: Progress = ignore_progress,
) -> Result:
    """An event's channels are those that show it most, the strongest first.

    Noisy or moving signal is searched too, since a seizure can look like it, but where none is
    found it is `unscorable` and does not count as observed.
    """
    threshold, trees = (parameters or SeizureParameters()).threshold, shipped_trees()
    channels, duration_s = eeg_channels(recording), recording.duration_s
    sensors = read_sensors(recording, whole_seconds(duration_s))
    by_channel, quality, modes = [], [], []
    for index, channel in enumerate(channels):
        part = part_of(progress, index / len(channels), (index + 1) / len(channels))
        measured = measure_in(recording, channel, sensors, part)
        modes.append(mode_for(measured))
        by_channel.append(trees.log_odds(measured, modes[-1]))
        quality.append(ChannelQuality(channel.label, measured.faults))
    log_odds, mode = pooled(by_channel), max(modes, key=modes.count)
    evidence = with_unsent(log_odds, [each.faults for each in quality], trees.edges[mode])
    found, faint = _divided(find_episodes(evidence, trees.edges[mode]), threshold)
    seizures = [_event(each, channels, by_channel, duration_s) for each in found]
    candidates = (_event(each, channels, by_channel, duration_s) for each in faint)
    lost = list(_unscorable(quality, found, duration_s))
    observed_s = max(0.0, duration_s - sum(each.duration_s for each in lost))
    progress(1.0)
    return Result(
        events=tuple(sorted([*seizures, *lost], key=lambda event: event.onset_s)),
        candidates=tuple(replace(each, label=CANDIDATE) for each in candidates),
        model=model_card(),
        series=(Series("seizure_probability", 1.0, scipy.special.expit(log_odds)),),
        summary={
            "duration_s": float(duration_s),
            "observed_s": observed_s,
            "scorable_share": observed_s / duration_s,
            "seizure_count": len(seizures) if observed_s else None,
            "seizure_s": sum((x.duration_s for x in seizures), 0.0) if observed_s else None,
            "mode": mode,
        },
        warnings=(*warn_of_faults(quality), *sensors.warnings, *warn_of_units(channels)),
        quality=tuple(quality),
    )


def eeg_channels(recording: Recording) -> list[Channel]:
    """Raises `InputError` unless one is fast enough, and the recording long enough."""
    if not (channels := [each for each in recording.channels_of(*ROLES) if is_fast_enough(each)]):
        raise InputError(
            f"Seizure detection needs an EEG channel at {LOWEST_RATE_HZ:g} Hz or more; "
            "set a channel's role to EEG, or export it at a higher rate."
        )
    if recording.duration_s < WINDOW_S - TIME_TOLERANCE_S:
        raise InputError(
            f"Seizure detection needs {WINDOW_S} s of EEG, not {recording.duration_s:.3g} s."
        )
    return channels


def _divided(episodes: list[Episode], threshold: float) -> tuple[list[Episode], list[Episode]]:
    """Those that reach the threshold, and the strongest of the rest."""
    faint = [each for each in episodes if LOWEST_CONFIDENCE <= each.confidence < threshold]
    strongest = sorted(faint, key=lambda each: -each.log_odds)[:MOST_CANDIDATES]
    found = [each for each in episodes if each.confidence >= threshold]
    return found, sorted(strongest, key=lambda each: each.seconds.start)


def _event(
    episode: Episode,
    channels: Sequence[Channel],
    by_channel: Sequence[NDArray[np.float32]],
    duration_s: float,
) -> Event:
    inside = (each[episode.seconds] for each in by_channel)
    means = np.array([np.nanmean(x) if np.isfinite(x).any() else -np.inf for x in inside])
    shown = [
        channels[at] for at in np.argsort(-means) if means[at] >= means.max() - _CHANNEL_MARGIN
    ]
    onset_s, end_s = episode.seconds.start, min(episode.seconds.stop, duration_s)
    return Event(
        float(onset_s),
        float(end_s - onset_s),
        SEIZURE,
        episode.confidence,
        tuple(each.label for each in shown),
        pattern=_pattern(shown[0], episode.seconds, len(shown) > len(channels) / 2).value,
    )


def _pattern(channel: Channel, seconds: slice, is_widespread: bool) -> Pattern:
    """The first type, by the seizure profile's priority, that enough of its windows show.

    A recogniser sees one channel, so it cannot tell a generalised seizure from a focal rhythm.
    """
    types = SEIZURE_TYPES if is_widespread else (Pattern.SPSW,)
    first = seconds.start // WINDOW_S
    numbers = range(first, min(window_count(seconds.stop), first + _PATTERN_WINDOWS))
    windows = read_windows(channel, numbers)
    windows_uv = recogniser_gain(channel) * windows.samples[windows.has_signal]
    probabilities = recognise({x: shipped_recogniser(x) for x in types}, windows_uv)
    counts = zip(types, (probabilities >= 0.5).sum(axis=0), strict=True)
    enough = max(1, _PATTERN_SHARE * len(windows_uv))
    return next((pattern for pattern, count in counts if count >= enough), Pattern.ICTL)


def _unscorable(
    quality: Sequence[ChannelQuality], found: Sequence[Episode], duration_s: float
) -> Iterator[Event]:
    is_lost = ~np.any([each.scorable for each in quality], axis=0)
    for episode in found:
        is_lost[episode.seconds] = False
    is_unsent = np.all([each.faults == Fault.NOT_SENT for each in quality], axis=0)
    for run in (*runs_of(is_lost & is_unsent), *runs_of(is_lost & ~is_unsent)):
        faults = [each.faults[run] for each in quality]
        if not is_unsent[run.start]:
            faults = [each[each != Fault.NOT_SENT] for each in faults]
        length_s = float(min(run.stop, duration_s) - run.start)
        yield Event(float(run.start), length_s, UNSCORABLE, reason=commonest_fault(faults).reason)
