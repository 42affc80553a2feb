"""Puts an EDF or BDF file's header, timeline and records together as a `Recording`."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from device_bridge.formats.edf.header import Header, SignalHeader, read_header
from device_bridge.formats.edf.records import Records, RecordSamples
from device_bridge.formats.edf.timeline import Timeline, read_timeline
from device_bridge.limits import MAX_DURATION_S, MAX_RATE_HZ
from device_bridge.roles import infer_role
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Segment


def read_edf(path: Path) -> Recording:
    with path.open("rb") as stream:
        header = read_header(stream)
    data_bytes = path.stat().st_size - header.size_bytes
    if not 0 < header.record_bytes <= data_bytes:
        raise InputError("The file contains no data: no whole record follows its header.")
    record_count, surplus_bytes = divmod(data_bytes, header.record_bytes)
    signals = [s for s in header.signals if s.samples_per_record and not s.holds_annotations]
    _check_rates(header, signals)
    records = Records(path.resolve(), header, record_count)
    timeline = read_timeline(records)
    recording = Recording(
        channels=tuple(_channel(records, signal, timeline) for signal in signals),
        start=_first_sample_time(header, timeline),
        annotations=timeline.annotations,
        format=header.format,
        warnings=tuple(_warnings(records, surplus_bytes)),
    )
    if recording.duration_s > MAX_DURATION_S:
        raise InputError(
            f"The file claims to last {recording.duration_s / 86400:.4g} days; "
            f"Auricle reads up to {MAX_DURATION_S // 86400}."
        )
    return recording


def _check_rates(header: Header, signals: list[SignalHeader]) -> None:
    if signals and header.record_duration_s <= 0:
        raise InputError(
            f"The header is damaged: its record duration is {header.record_duration_s:g} s."
        )
    for signal in signals:
        rate_hz = signal.samples_per_record / header.record_duration_s
        if rate_hz > MAX_RATE_HZ:
            raise InputError(
                f"The header claims {rate_hz:g} Hz for {signal.label}; "
                f"Auricle reads up to {MAX_RATE_HZ:,} Hz."
            )


def _channel(records: Records, signal: SignalHeader, timeline: Timeline) -> Channel:
    per_record = signal.samples_per_record
    stops = [run.first_record for run in timeline.runs[1:]] + [records.count]
    return Channel(
        label=signal.label,
        role=Role.OTHER if signal.gain is None else infer_role(signal.label, signal.unit),
        unit=signal.unit,
        rate_hz=per_record / records.header.record_duration_s,
        samples=RecordSamples(records, signal),
        segments=tuple(
            Segment(
                run.onset_s, run.first_record * per_record, (stop - run.first_record) * per_record
            )
            for run, stop in zip(timeline.runs, stops, strict=True)
        ),
    )


def _first_sample_time(header: Header, timeline: Timeline) -> datetime | None:
    if header.start is None or abs(timeline.start_offset_s) > MAX_DURATION_S:
        return None
    return header.start + timedelta(seconds=timeline.start_offset_s)


def _warnings(records: Records, surplus_bytes: int) -> Iterator[str]:
    header, stated = records.header, records.header.stated_record_count
    if stated is None:
        yield f"The header gives no record count; {records.count} whole records were read."
    elif stated > records.count:
        yield (
            f"The file is cut short: its header promises {stated} records and {records.count} "
            f"are whole, so {(stated - records.count) * header.record_duration_s:g} s are missing."
        )
    elif stated < records.count:
        yield f"The header counts {stated} records, but {records.count} are there and were read."
    elif surplus_bytes:
        yield f"The last {surplus_bytes} byte(s) are not a whole record and were left out."
    if header.start is None:
        yield "The file gives no usable start date and time."
    for signal in header.signals:
        if not signal.samples_per_record:
            yield f"Channel “{signal.label}” has no samples and was left out."
        elif signal.gain is None and not signal.holds_annotations:
            yield f"Channel “{signal.label}” has no usable calibration, so it has no values."
