"""A person's corrections to what a file states."""

from dataclasses import replace

from device_bridge.limits import MAX_DURATION_S, MAX_RATE_HZ
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording


def at_rate(recording: Recording, rate_hz: float) -> Recording:
    """Take the fastest channel to be at `rate_hz`. All times and other rates follow in step."""
    if not recording.channels:
        return recording
    stated_hz = max(channel.rate_hz for channel in recording.channels)
    time_scale = time_scale_for(stated_hz, rate_hz, recording.duration_s)
    if time_scale == 1:
        return recording
    warnings = (*recording.warnings, rate_note(stated_hz, rate_hz))
    return replace(rescaled(recording, time_scale), warnings=warnings)


def rate_note(stated_hz: float, true_hz: float) -> str:
    return f"The rate was corrected from {stated_hz:g} Hz to {true_hz:g} Hz."


def time_scale_for(stated_hz: float, true_hz: float, duration_s: float) -> float:
    """What the file's times must be multiplied by."""
    if not 0 < true_hz <= MAX_RATE_HZ:
        raise InputError(
            f"The rate must be above 0 and at most {MAX_RATE_HZ:,} Hz, not {true_hz:g}."
        )
    if duration_s * stated_hz / true_hz > MAX_DURATION_S:
        raise InputError(
            f"At {true_hz:g} Hz the recording would last over {MAX_DURATION_S // 86400} days."
        )
    return stated_hz / true_hz


def rescaled(recording: Recording, time_scale: float) -> Recording:
    return replace(
        recording,
        channels=tuple(_rescaled_channel(each, time_scale) for each in recording.channels),
        annotations=tuple(
            replace(
                each, onset_s=each.onset_s * time_scale, duration_s=each.duration_s * time_scale
            )
            for each in recording.annotations
        ),
    )


def rescaled_rate_hz(rate_hz: float, time_scale: float) -> float:
    """Rounded, so that a rate corrected to 256 Hz is 256 and not a hair off it."""
    return rate_hz if time_scale == 1 else float(f"{rate_hz / time_scale:.12g}")


def _rescaled_channel(channel: Channel, time_scale: float) -> Channel:
    return replace(
        channel,
        rate_hz=rescaled_rate_hz(channel.rate_hz, time_scale),
        segments=tuple(
            replace(each, onset_s=each.onset_s * time_scale) for each in channel.segments
        ),
    )
