"""A few seconds of each channel, to judge its role by eye."""

import numpy as np

from device_bridge import read_recording
from device_bridge.corrections import rescaled
from device_bridge.store.extremes import bin_extremes
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Span
from webapp.imports.uploads import READ_AT_ONCE_BYTES
from webapp.recordings.models import Recording
from webapp.recordings.originals import original_path
from webapp.recordings.stores import ready_store

PREVIEW_S = 10
_COLUMNS = 400


def preview_lines(recording: Recording) -> dict[int, str]:
    """SVG polyline points in a 100 × 100 box, by channel position; "" where there is no signal."""
    return dict(enumerate(map(_line, _channels(recording))))


def _channels(recording: Recording) -> tuple[Channel, ...]:
    if store := ready_store(recording):
        return store.recording.channels
    if recording.recovered or recording.size_bytes > READ_AT_ONCE_BYTES:
        return ()
    try:
        content = read_recording(original_path(recording.sha256), recording.answers)
    except InputError:
        return ()
    return rescaled(content, recording.time_scale).channels


def _line(channel: Channel) -> str:
    longest = channel.span_of(max(channel.segments, key=lambda segment: segment.sample_count))
    middle = Span(longest.onset_s + max(0, longest.duration_s - PREVIEW_S) / 2, PREVIEW_S)
    part = next(channel.segments_in(middle), None)
    values = channel.read(part).astype(np.float32) if part else np.empty(0, np.float32)
    if len(values) > 2 * _COLUMNS:
        values = bin_extremes(values, -(-len(values) // _COLUMNS)).ravel()
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return ""
    heights = 50 - 90 * (values - (values.min() + values.max()) / 2) / (np.ptp(values) or 1)
    across = np.linspace(0, 100, len(values))
    return " ".join(f"{x:.2f},{y:.0f}" for x, y in zip(across, heights, strict=True))
