"""A device's output as a `.pros` stream."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

import numpy as np

from device_bridge.formats.pros import records
from device_bridge.formats.pros.records import MOST_CHANNELS, Header, Source
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording
from signal_engine.patterns.device import Device, Output

_LEDGER_WINDOWS = 20
_HEADER_WINDOWS = 200


def header_for(device: Device, channels: Sequence[Channel], start: datetime | None) -> Header:
    if len(channels) > MOST_CHANNELS:
        raise InputError(f"A .pros file holds up to {MOST_CHANNELS} channels, not {len(channels)}.")
    return Header(
        rate_hz=device.rate_hz,
        channels=tuple(Source(each.label, each.unit, each.role) for each in channels),
        start=start,
        profile=device.profile.name,
        sends_all=device.factor_for_all is not None,
        bases=device.profile.bases,
        samples=max(1, round(Recording(tuple(channels)).duration_s * device.rate_hz)),
    )


def pros_records(header: Header, outputs: Iterable[Output]) -> Iterator[bytes]:
    """The header is repeated, and each ledger repeats the last, so no one loss takes them away."""
    yield records.header_record(header)
    earlier = np.empty((len(header.channels), 0), np.uint8)
    for output in outputs:
        for first in output.numbers[::_LEDGER_WINDOWS]:
            if first and not first % _HEADER_WINDOWS:
                yield records.header_record(header)
            own = (x for x in output.packets if first <= x.number < first + _LEDGER_WINDOWS)
            yield from map(records.window_record, own)
            fates = output.fates[:, first - output.numbers.start :][:, :_LEDGER_WINDOWS]
            ledger = records.ledger_record(first - earlier.shape[1], np.hstack([earlier, fates]))
            earlier = fates
            yield ledger
    yield records.header_record(header)
