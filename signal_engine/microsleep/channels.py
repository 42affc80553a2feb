"""Which of a recording's channels sleep can be scored from."""

from collections.abc import Iterator

from signal_engine.core.errors import InputError
from signal_engine.core.recording import TIME_TOLERANCE_S, Channel, Recording, Role
from signal_engine.quality.frames import LOWEST_RATE_HZ, is_fast_enough

EEG_ROLES = (Role.EEG, Role.MIXED)
BODY_ROLES = (Role.EOG, Role.EMG, Role.EDA)
SHORTEST_RECORDING_S = 10.0
LOWEST_EDA_RATE_HZ = 1.0


def eeg_channels(recording: Recording) -> list[Channel]:
    """Raises `InputError` if there is none that is fast and long enough."""
    eeg = recording.channels_of(*EEG_ROLES)
    if not eeg:
        raise InputError(
            "Microsleep scoring needs an EEG channel and this recording has none; "
            "set a channel's role to EEG, or record one."
        )
    usable = [each for each in eeg if is_fast_enough(each)]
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


def body_channels(recording: Recording, role: Role) -> list[Channel]:
    """The channels of one of `BODY_ROLES` that are fast enough to use."""
    channels = recording.channels_of(role)
    if role is Role.EDA:
        return [each for each in channels if each.rate_hz >= LOWEST_EDA_RATE_HZ]
    return [each for each in channels if is_fast_enough(each)]


def warn_of_slow_channels(recording: Recording) -> Iterator[str]:
    for channel in recording.channels_of(*EEG_ROLES):
        if not is_fast_enough(channel):
            yield (
                f"{channel.label} was not used: its rate of {channel.rate_hz:g} Hz is below "
                f"{LOWEST_RATE_HZ:g} Hz."
            )
