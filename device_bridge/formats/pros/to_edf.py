"""A recovered recording as EDF+, with annotations that say which stretches are real."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import edfio

from device_bridge.formats.edf.writer import as_ascii, padded_length_s, write_as_edf
from signal_engine.core.recording import Delivery, Recording, Recovery, Span
from signal_engine.core.spans import merged


def write_edf(recording: Recording, recovery: Recovery, path: Path) -> None:
    notes = _annotations(recording, recovery, padded_length_s(recording))
    write_as_edf(recording, path, f"PROS_{recovery.method}", notes)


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
        labels = [f": {as_ascii(recording.channels[each].label)[:16]}" for each in places]
        for suffix in [""] if len(places) == len(recording.channels) else labels:
            yield edfio.EdfAnnotation(span.onset_s, span.duration_s, text + suffix)
    if (spare_s := length_s - recording.duration_s) > 1e-6:
        yield edfio.EdfAnnotation(recording.duration_s, round(spare_s, 6), Delivery.NO_SIGNAL.value)
