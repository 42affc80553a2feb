"""The last seconds of a stream, filtered and thinned for drawing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from device_bridge.formats.wire.frames import frames_in
from device_bridge.formats.wire.recent import Recent
from signal_engine.core.recording import Channel, Role, Span
from signal_engine.core.units import voltage_unit
from signal_engine.display.filters import Band, display_filter
from signal_engine.display.lines import extremes_in_order
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.quality.frames import MAINS_HZ
from webapp.common.api import json_numbers
from webapp.devices.models import Stream

MOST_ROWS = 16

_LEAD_S = 2  # for the filters to settle in
_COLUMNS = 700
_BANDS = {
    **dict.fromkeys((Role.EEG, Role.MIXED, Role.EOG), Band(0.5, 35)),
    Role.ECG: Band(0.5, 40),
    Role.EMG: Band(10, 100),
    Role.PPG: Band(0.5, 8),
}


def traces_of(stream: Stream, length_s: int) -> dict[str, Any]:
    description = stream.description
    window = Span(stream.until_s - length_s - _LEAD_S, length_s + _LEAD_S)
    recent = Recent(description, window.duration_s + WINDOW_S)
    chunks = stream.chunks.filter(until_s__gte=window.onset_s).order_by("until_s")
    for frames in chunks.values_list("frames", flat=True):
        recent.add(frames_in(bytes(frames)))
    channels = [each for each in recent.read(window).channels if each.role is not Role.IMPEDANCE]
    return {
        "until_s": stream.until_s,
        "zero_at": stream.zero_at,
        "unshown_count": max(0, len(channels) - MOST_ROWS),
        "rows": [_row(each, window, description.carrier_hz) for each in channels[:MOST_ROWS]],
        "patterns": list(_patterns(recent)),
    }


def _row(channel: Channel, window: Span, carrier_hz: float) -> dict[str, Any]:
    values, rate_hz, band = (
        np.asarray(channel.samples[:], float),
        channel.rate_hz,
        _BANDS.get(channel.role),
    )
    if band:
        notches = (
            Band(notch_hz=x) for x in (*MAINS_HZ, carrier_hz) if x and channel.role is not Role.PPG
        )
        for each in (*notches, band):
            values = display_filter(each, rate_hz).apply(values)
    first, size = round(_LEAD_S * rate_hz), int(len(values) / _COLUMNS)
    onset_s = window.onset_s + channel.segments[0].onset_s
    if size > 2:
        # Bins count from the device's start, so a wave keeps its shape as it scrolls.
        first += -(round(onset_s * rate_hz) + first) % size
        whole = values[first:][: (len(values) - first) // size * size]
        values = np.r_[values[:first], extremes_in_order(whole.reshape(-1, size))]
    return {
        "label": channel.label,
        "unit": voltage_unit(channel.unit) or channel.unit.replace("uS", "µS"),
        "role": channel.role,
        "is_centred": band is not None,
        "onset_s": onset_s + first / rate_hz,
        "step_s": (size / 2 if size > 2 else 1) / rate_hz,
        "values": json_numbers(values[first:].astype(np.float32), digits=4),
    }


def _patterns(recent: Recent) -> Iterator[dict[str, Any]]:
    for (number, channel), packet in recent.packets.items():
        if packet.pattern:
            yield {"row": channel, "onset_s": number * WINDOW_S, "words": packet.pattern.words}
