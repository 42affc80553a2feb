"""One page of signal, packed for the viewer. docs/api.md gives the layout."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from device_bridge.store import SignalStore
from device_bridge.store.outlines import Outliner
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from signal_engine.core.units import microvolts_in
from signal_engine.display.derivations import Derivation, Deriver
from signal_engine.display.filters import Band
from signal_engine.display.lines import filtered_line
from signal_engine.display.spectra import spectrogram
from webapp.recordings.models import Channel
from webapp.viewer.montages import AVERAGE, Row, are_alike, averaged_with, unit_shown

PAGE_FORMAT_VERSION = 1
# Filtering this many takes about a tenth of a second; a longer page is outlined instead.
_MOST_FILTERED_SAMPLES = 4_000_000


def deriver_for(store: SignalStore, channels: Sequence[Channel]) -> Deriver:
    scales = [microvolts_in(channel.unit) or 1.0 for channel in channels]
    return Deriver(store.recording.channels, scales)


def derivation_of(row: Row, channels: Sequence[Channel], notch_hz: float) -> Derivation:
    if max(row.position, row.reference if isinstance(row.reference, int) else 0) >= len(channels):
        raise InputError(f"The recording's channels are numbered 0 to {len(channels) - 1}.")
    channel, references = channels[row.position], []
    if row.reference == AVERAGE:
        if not (references := averaged_with(channel, channels)):
            raise InputError(f"No EEG channel can be averaged with {channel.name}.")
    elif isinstance(row.reference, int):
        references = [channels[row.reference]]
        if not are_alike(channel, references[0]):
            raise InputError(
                f"{channel.name} cannot be set against {references[0].name}: "
                "their rates or units differ."
            )
    has_hum = unit_shown(channel) == "µV" or channel.role in ("eeg", "eog", "emg", "mixed", "ecg")
    band = Band(row.high_pass_hz or 0, row.low_pass_hz or 0, notch_hz if has_hum else 0)
    return Derivation(row.position, tuple(each.position for each in references), band)


def packed_page(
    store: SignalStore,
    deriver: Deriver,
    derivations: Sequence[Derivation],
    window: Span,
    *,
    columns: int,
    spectrogram_of: Derivation | None = None,
) -> bytes:
    is_filtered = deriver.sample_count(derivations, window) <= _MOST_FILTERED_SAMPLES
    if is_filtered:
        lines = [filtered_line(deriver, each, window, columns) for each in derivations]
    else:
        lines = list(map(Outliner(store, deriver, window, columns).line, derivations))
    header: dict[str, Any] = {
        "format_version": PAGE_FORMAT_VERSION,
        "is_filtered": is_filtered,
        "lines": [
            {
                "onset_s": line.onset_s,
                "step_s": line.step_s,
                "count": len(line.values),
                "centre": line.centre,
                **asdict(each.band.at(deriver.rate_hz(each)) if is_filtered else Band()),
            }
            for each, line in zip(derivations, lines, strict=True)
        ],
        "spectrogram": None,
    }
    arrays = [line.values for line in lines]
    if spectrogram_of:
        image = spectrogram(deriver, spectrogram_of, window)
        column_count, row_count = image.decibels.shape
        header["spectrogram"] = {
            "columns": column_count,
            "rows": row_count,
            "bin_hz": image.bin_hz,
            "is_sampled": image.is_sampled,
        }
        arrays.append(image.decibels.ravel())
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 4)  # a browser reads floats in place only if they are aligned
    numbers = np.concatenate([np.empty(0, np.float32), *arrays]).astype("<f4")
    return len(text).to_bytes(4, "little") + text + numbers.tobytes()
