"""A channel cut into the 3 s windows that a device works on, counted from the recording's start."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.faults import is_scorable
from signal_engine.core.recording import TIME_TOLERANCE_S, Channel, Recording, Role, Span
from signal_engine.preprocessing import FRAME_S
from signal_engine.quality.frames import LOWEST_RATE_HZ, check_frames, is_fast_enough
from signal_engine.resampling import read_evenly

WINDOW_S = 3
DEVICE_RATE_HZ = 500
ROLES = (Role.EEG, Role.MIXED, Role.EOG, Role.EMG)

_BLOCK_WINDOWS = 100
_MOST_BRIDGED_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Windows:
    """Row i is window `first + i`, of which `lengths[i]` samples count; 0 if it was not recorded.

    A window that is cut short is filled up with its last sample.
    """

    first: int
    samples: NDArray[np.float64]
    lengths: NDArray[np.int64]

    @property
    def has_signal(self) -> NDArray[np.bool_]:
        return np.asarray((self.lengths > 0) & (np.ptp(self.samples, axis=1) > 0))

    @property
    def is_usable(self) -> NDArray[np.bool_]:
        """Whether its first frame is free of a flat line, clipping and overwhelming hum."""
        frames = self.samples[:, : round(self.samples.shape[1] * FRAME_S / WINDOW_S)]
        return self.has_signal & is_scorable(check_frames(frames).faults)


def window_count(duration_s: float) -> int:
    return ceil((duration_s - TIME_TOLERANCE_S) / WINDOW_S)


def window_blocks(count: int) -> Iterator[range]:
    for first in range(0, count, _BLOCK_WINDOWS):
        yield range(first, min(first + _BLOCK_WINDOWS, count))


def read_windows(channel: Channel, numbers: range, rate_hz: int = DEVICE_RATE_HZ) -> Windows:
    """A few lost samples are bridged. A window that lacks more, unless at its end, is left out."""
    padded = Span(numbers.start * WINDOW_S - 1, len(numbers) * WINDOW_S + 2)
    padded_samples, is_known = read_evenly(channel, padded, rate_hz)
    samples = padded_samples[rate_hz:-rate_hz].reshape(len(numbers), -1)
    is_known = is_known[rate_hz:-rate_hz].reshape(samples.shape)
    is_flat = _is_flat(channel, numbers)
    samples[is_flat] = np.median(samples[is_flat], axis=1, keepdims=True)
    known_counts = is_known.sum(axis=1)
    lengths = samples.shape[1] - is_known[:, ::-1].argmax(axis=1)
    is_whole = known_counts >= (1 - _MOST_BRIDGED_SHARE) * lengths
    return Windows(numbers.start, samples, np.where(is_whole, lengths, 0))


def _is_flat(channel: Channel, numbers: range) -> NDArray[np.bool_]:
    """At the channel's own rate, since resampling leaves a ripple on a flat line."""
    span = Span(numbers.start * WINDOW_S, len(numbers) * WINDOW_S)
    native, _ = read_evenly(channel, span, channel.rate_hz)
    firsts = np.arange(len(numbers)) * len(native) // len(numbers)
    return np.asarray(np.maximum.reduceat(native, firsts) == np.minimum.reduceat(native, firsts))


def device_channels(recording: Recording) -> list[Channel]:
    """Raises `InputError` if there is none."""
    if usable := [each for each in recording.channels_of(*ROLES) if is_fast_enough(each)]:
        return usable
    found = ", ".join(f"{x.label} ({x.role}, {x.rate_hz:g} Hz)" for x in recording.channels[:8])
    raise InputError(
        f"PROS needs an EEG, mixed, EOG or EMG channel at {LOWEST_RATE_HZ:g} Hz or more; "
        f"the recording has {found or 'no signal'}."
    )
