"""A recovered recording as EDF+, with annotations that say which stretches are real."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from pathlib import Path

import edfio
import numpy as np

from signal_engine.core.recording import Channel, Delivery, Recording, Recovery, Span
from signal_engine.core.spans import merged
from signal_engine.display.lines import known_median
from signal_engine.resampling import blocks

_COUNTS = 32767
_YEARS = range(1985, 2085)


def write_edf(recording: Recording, recovery: Recovery, path: Path) -> None:
    """EDF has no gap for one channel alone, so what is missing is a flat line."""
    length_s, start = ceil(recording.duration_s - 1e-6), recording.start
    day = start.date() if start and start.year in _YEARS else None
    edfio.Edf(
        [_signal(each, length_s) for each in recording.channels],
        recording=edfio.Recording(startdate=day, equipment_code=f"PROS_{recovery.method}"),
        starttime=start.time() if start else None,
        annotations=list(_annotations(recording, recovery, length_s)),
    ).write(path)


def _signal(channel: Channel, length_s: int) -> edfio.EdfSignal:
    values = np.full(round(length_s * channel.rate_hz), np.nan, np.float32)
    for block in blocks(length_s, margin_s=0):
        for segment in channel.segments_in(block.window):
            first = round(segment.onset_s * channel.rate_hz)
            values[first : first + segment.sample_count] = channel.read(segment)
    values[np.isnan(values)] = known_median(values[:: 1 + len(values) // 10**6])
    lowest, highest = float(values.min()), float(values.max())
    unit = channel.unit.replace("µ", "u").replace("μ", "u")
    # The header rounds the range to eight characters, and the counts must follow what it states.
    stated = edfio.EdfSignal(np.array([lowest, highest + (highest == lowest)]), 1).physical_range
    values -= (stated.min + stated.max) / 2
    values *= 2 * _COUNTS / (stated.max - stated.min)
    return edfio.EdfSignal.from_digital(
        np.rint(values, out=values).clip(-_COUNTS, _COUNTS, out=values).astype(np.int16),
        channel.rate_hz,
        label=_ascii(channel.label)[:16],
        physical_dimension=_ascii(unit)[:8],
        physical_range=stated,
        digital_range=(-_COUNTS, _COUNTS),
    )


def _annotations(
    recording: Recording, recovery: Recovery, length_s: int
) -> Iterator[edfio.EdfAnnotation]:
    """One without a channel's label holds for them all."""
    by_look: dict[tuple[str, int], list[Span]] = defaultdict(list)
    for each in recovery.stretches:
        factor = f" {each.factor:g}x" if each.delivery is Delivery.RECOVERED else ""
        by_look[f"{each.delivery}{factor}", each.channel].append(each)
    channels: dict[tuple[Span, str], list[int]] = defaultdict(list)
    for (text, channel), spans in by_look.items():
        for span in merged(spans):
            channels[span, text].append(channel)
    for (span, text), places in channels.items():
        labels = [f": {_ascii(recording.channels[each].label)[:16]}" for each in places]
        for suffix in [""] if len(places) == len(recording.channels) else labels:
            yield edfio.EdfAnnotation(span.onset_s, span.duration_s, text + suffix)
    if (spare_s := length_s - recording.duration_s) > 1e-6:
        yield edfio.EdfAnnotation(recording.duration_s, round(spare_s, 6), Delivery.NO_SIGNAL.value)


def _ascii(text: str) -> str:
    plain = "".join(x for x in unicodedata.normalize("NFKD", text) if not unicodedata.combining(x))
    return plain.encode("ascii", "replace").decode()
