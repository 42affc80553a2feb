"""Reads a store: as a `Recording` for analyses, and as traces for the screen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, log2
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from device_bridge.corrections import rescaled
from device_bridge.store.arrays import StoredArray
from device_bridge.store.extremes import bin_extremes
from device_bridge.store.layout import LEVEL_BINS, STORE_FORMAT_VERSION, array_name
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Segment, Span

# Up to here the samples themselves are sent: a 30 s page then shows each wave's true shape.
_MOST_SAMPLES_PER_COLUMN = 8


@dataclass(frozen=True, eq=False)
class TracePiece:
    """Part of a trace between gaps: samples, or one (minimum, maximum) row for each step."""

    onset_s: float
    step_s: float
    values: NDArray[np.float32]


class SignalStore:
    """`time_scale` applies a correction of the sampling rate; the store itself is as read."""

    def __init__(self, folder: Path, time_scale: float = 1) -> None:
        self.folder = folder
        group = zarr.open_group(folder, mode="r")
        attributes: dict[str, Any] = dict(group.attrs)
        if attributes.get("format_version") != STORE_FORMAT_VERSION:
            raise InputError(
                f"The signal store has format version {attributes.get('format_version')}; "
                f"this release reads version {STORE_FORMAT_VERSION}."
            )
        self._arrays = [
            {size: StoredArray(folder / array_name(index, size)) for size in (1, *LEVEL_BINS)}
            for index in range(len(attributes["channels"]))
        ]
        channels = tuple(self._channel(*each) for each in enumerate(attributes["channels"]))
        self.recording = rescaled(Recording(channels), time_scale)

    def _channel(self, index: int, stored: dict[str, Any]) -> Channel:
        return Channel(
            label=stored["label"],
            role=Role(stored["role"]),
            unit=stored["unit"],
            rate_hz=stored["rate_hz"],
            samples=self._arrays[index][1],
            segments=tuple(Segment(*fields) for fields in stored["segments"]),
        )

    def trace(self, channel_index: int, window: Span, columns: int) -> list[TracePiece]:
        """Return enough of `window` to draw it `columns` pixels wide without losing a spike."""
        channel = self.recording.channels[channel_index]
        samples_per_column = window.duration_s * channel.rate_hz / columns
        if samples_per_column <= _MOST_SAMPLES_PER_COLUMN:
            return [self._piece(channel_index, part, 1) for part in channel.segments_in(window)]
        parts = _joined(channel, channel.segments_in(window), window.duration_s / columns)
        bin_samples = 2 ** ceil(log2(samples_per_column))
        return [self._piece(channel_index, part, bin_samples) for part in parts]

    def _piece(self, channel_index: int, part: Segment, bin_samples: int) -> TracePiece:
        rate_hz = self.recording.channels[channel_index].rate_hz
        arrays = self._arrays[channel_index]
        level = max(size for size in arrays if size <= bin_samples)
        # Only the level's bins that lie inside the part are read from it. The ends come from
        # the samples, so nothing from across a gap is drawn on this side of it.
        first, stop = -(-part.first_sample // level), part.stop_sample // level
        if level == 1 or stop <= first:
            values = arrays[1][part.first_sample : part.stop_sample]
            if bin_samples > 1:
                values = bin_extremes(values, bin_samples)
            return TracePiece(part.onset_s, bin_samples / rate_hz, values)
        rows = bin_extremes(arrays[level][first:stop], bin_samples // level)
        _widen(rows[0], arrays[1][part.first_sample : first * level])
        _widen(rows[-1], arrays[1][stop * level : part.stop_sample])
        onset_s = part.onset_s + (first * level - part.first_sample) / rate_hz
        return TracePiece(onset_s, bin_samples / rate_hz, rows)


def _joined(channel: Channel, parts: Iterator[Segment], column_s: float) -> list[Segment]:
    """Join parts while their gaps add up to less than a pixel: radios drop thousands of samples."""
    joined: list[Segment] = []
    for part in parts:
        if joined and part.onset_s - channel.span_of(joined[-1]).end_s < column_s:
            joined[-1] = replace(
                joined[-1], sample_count=part.stop_sample - joined[-1].first_sample
            )
        else:
            joined.append(part)
    return joined


def _widen(row: NDArray[np.float32], samples: NDArray[np.float32]) -> None:
    row[0] = np.fmin.reduce(samples, initial=row[0])
    row[1] = np.fmax.reduce(samples, initial=row[1])
