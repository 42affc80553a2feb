"""The whole method: check each channel, run the model, pool the channels, smooth, find events."""

from collections.abc import Iterator

from signal_engine.core.errors import InputError
from signal_engine.core.recording import TIME_TOLERANCE_S, Channel, Recording, Role
from signal_engine.core.results import Progress, Result, Series, ignore_progress, part_of
from signal_engine.microsleep.events import ChannelFaults, find_events
from signal_engine.microsleep.log_odds import channel_log_odds, pool_channels
from signal_engine.microsleep.model import model_card, shipped_model
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.microsleep.summary import (
    summarise,
    warn_of_cut_episodes,
    warn_of_disagreement,
    warn_of_faults,
)
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality import check_eeg

METHOD_VERSION = "1"
LOWEST_RATE_HZ = 50.0
SHORTEST_RECORDING_S = 10.0

_DEFAULTS = MicrosleepParameters()


def score_microsleep(
    recording: Recording,
    parameters: MicrosleepParameters = _DEFAULTS,
    *,
    progress: Progress = ignore_progress,
) -> Result:
    """Give the probability of sleep each second, and microsleep, sleep and unscorable events.

    Every EEG or mixed channel of 50 Hz or more is used; gain, offset, polarity and unit do not
    matter. Raises `InputError` if there is no such channel or under 10 s of signal.
    `model_card()` says how far the result can be trusted.
    """
    channels = _usable_channels(recording)
    duration_s = recording.duration_s
    faults, log_odds = [], []
    for index, channel in enumerate(channels):
        part = part_of(progress, index / len(channels), (index + 1) / len(channels))
        spectra = check_eeg(channel, whole_seconds(duration_s), progress=part)
        faults.append(ChannelFaults(channel.label, spectra.faults))
        log_odds.append(channel_log_odds(spectra, shipped_model()))
        part(1.0)
    probability = sleep_probability(pool_channels(log_odds))
    events = find_events(probability, faults, duration_s, parameters)
    progress(1.0)
    return Result(
        events=events,
        model=model_card(),
        series=(Series("sleep_probability", 1.0, probability),),
        summary=summarise(events, duration_s),
        warnings=(
            *_warn_of_slow_channels(recording),
            *warn_of_faults(faults),
            *warn_of_disagreement([each.label for each in channels], log_odds),
            *warn_of_cut_episodes(events, duration_s),
        ),
    )


def _eeg_channels(recording: Recording) -> list[Channel]:
    return [each for each in recording.channels if each.role in (Role.EEG, Role.MIXED)]


def _is_fast_enough(channel: Channel) -> bool:
    # A rate worked out from timestamps can fall a hair short of its nominal value.
    return round(channel.rate_hz, 1) >= LOWEST_RATE_HZ


def _usable_channels(recording: Recording) -> list[Channel]:
    eeg = _eeg_channels(recording)
    if not eeg:
        raise InputError(
            "Microsleep scoring needs an EEG channel and this recording has none; "
            "set a channel's role to EEG, or record one."
        )
    usable = [each for each in eeg if _is_fast_enough(each)]
    if not usable:
        raise InputError(
            f"Microsleep scoring needs EEG at {LOWEST_RATE_HZ:g} Hz or more, not "
            f"{max(each.rate_hz for each in eeg):g} Hz; export or record it at a higher rate."
        )
    recorded_s = max(len(each.samples) / each.rate_hz for each in usable)
    if recorded_s < SHORTEST_RECORDING_S - TIME_TOLERANCE_S:
        raise InputError(
            f"Microsleep scoring needs at least {SHORTEST_RECORDING_S:g} s of EEG, not "
            f"{recorded_s:.3g} s; use a longer recording."
        )
    return usable


def _warn_of_slow_channels(recording: Recording) -> Iterator[str]:
    for channel in _eeg_channels(recording):
        if not _is_fast_enough(channel):
            yield (
                f"{channel.label} was not used: its rate of {channel.rate_hz:g} Hz is below "
                f"{LOWEST_RATE_HZ:g} Hz."
            )
