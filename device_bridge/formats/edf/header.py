"""The header of an EDF or BDF file, checked field by field."""

import re
from dataclasses import dataclass
from datetime import datetime
from math import isfinite
from typing import BinaryIO

from device_bridge.limits import MAX_CHANNELS
from device_bridge.tables.encoding import is_utf8
from signal_engine.core.errors import InputError

_BLOCK_BYTES = 256
_BDF_SIGNATURE = b"\xffBIOSEMI"
_SIGNAL_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
    "reserved": 32,
}


@dataclass(frozen=True)
class SignalHeader:
    """physical = digital × gain + offset. `gain` is None where the limits allow no calibration."""

    label: str
    unit: str
    gain: float | None
    offset: float
    samples_per_record: int
    record_offset_bytes: int

    @property
    def holds_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class Header:
    format: str
    sample_bytes: int
    start: datetime | None
    stated_record_count: int | None
    record_duration_s: float
    signals: tuple[SignalHeader, ...]

    @property
    def size_bytes(self) -> int:
        return _BLOCK_BYTES * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.samples_per_record for signal in self.signals)


def is_edf(head: bytes) -> bool:
    if head.startswith(_BDF_SIGNATURE):
        return True
    is_text_table = b"\n" in head[:168] and not re.match(rb"(\d\d\D){2}\d{4}\D", head[168:])
    return head[:8].strip(b" \0") == b"0" and not is_text_table


def decode_text(raw: bytes) -> str:
    """The standard asks for ASCII or UTF-8, but recorders write Latin-1 as well."""
    text = raw.decode("utf-8" if is_utf8(raw) else "latin-1")
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip()


def read_header(stream: BinaryIO) -> Header:
    fixed = _read_exactly(stream, _BLOCK_BYTES)
    family, sample_bytes = ("BDF", 3) if fixed.startswith(_BDF_SIGNATURE) else ("EDF", 2)
    variant = re.match(rb"[EB]DF(\+[CD])", fixed[192:236])
    signal_count = _count(fixed[252:256], "number of signals")
    if not 1 <= signal_count <= MAX_CHANNELS:
        raise InputError(
            f"The header claims {signal_count} signals; Auricle reads 1 to {MAX_CHANNELS}."
        )
    stated_records = decode_text(fixed[236:244])
    return Header(
        format=family + (variant[1].decode() if variant else ""),
        sample_bytes=sample_bytes,
        start=_start(fixed),
        stated_record_count=int(stated_records) if stated_records.isdecimal() else None,
        record_duration_s=_number(fixed[244:252], "record duration"),
        signals=_read_signals(stream, signal_count, sample_bytes),
    )


def _read_signals(stream: BinaryIO, count: int, sample_bytes: int) -> tuple[SignalHeader, ...]:
    columns = {
        name: [_read_exactly(stream, width) for _ in range(count)]
        for name, width in _SIGNAL_FIELD_BYTES.items()
    }
    signals = []
    offset_bytes = 0
    for index in range(count):
        fields = {name: column[index] for name, column in columns.items()}
        samples = _count(fields["samples per record"], f"samples per record of signal {index + 1}")
        label, unit = decode_text(fields["label"]), decode_text(fields["unit"])
        signals.append(SignalHeader(label, unit, *_calibration(fields), samples, offset_bytes))
        offset_bytes += samples * sample_bytes
    return tuple(signals)


def _calibration(fields: dict[str, bytes]) -> tuple[float | None, float]:
    names = ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
    try:
        low, high, digital_low, digital_high = (_number(fields[name], name) for name in names)
    except InputError:
        return None, 0.0
    if low == high or digital_low == digital_high:
        return None, 0.0
    gain = (high - low) / (digital_high - digital_low)
    offset = low - digital_low * gain
    # Beyond this the values would overflow the single precision of the signal store.
    return (gain, offset) if max(abs(gain), abs(offset)) < 1e30 else (None, 0.0)


def _start(fixed: bytes) -> datetime | None:
    stamp = fixed[168:184]
    if fixed[88:168].startswith(b"Startdate X") and stamp == b"01.01.8500.00.00":
        return None  # what anonymisers write in place of a start
    try:
        day, month, year, hour, minute, second = (
            int(stamp[at : at + 2]) for at in (0, 3, 6, 8, 11, 14)
        )
        year += 1900 if year >= 85 else 2000
        return datetime(year, month, day, hour, minute, second)  # noqa: DTZ001 (EDF has no zone)
    except ValueError:
        return None


def _read_exactly(stream: BinaryIO, size_bytes: int) -> bytes:
    raw = stream.read(size_bytes)
    if len(raw) < size_bytes:
        raise InputError("The file ends inside its header. Copy it from the recorder again.")
    return raw


def _number(raw: bytes, name: str) -> float:
    text = decode_text(raw)
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = float("nan")
    if not isfinite(value):
        raise InputError(f"The header is damaged: its {name} is “{text}”, not a number.")
    return value


def _count(raw: bytes, name: str) -> int:
    value = _number(raw, name)
    if not (0 <= value < 1e8 and value.is_integer()):
        raise InputError(f"The header is damaged: its {name} is {value:g}, not a count.")
    return int(value)
