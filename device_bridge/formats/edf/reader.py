"""Puts an EDF or BDF file's header, timeline and records together as a `Recording`."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from device_bridge.formats.checks import check_duration, check_rate, is_in_range
from device_bridge.formats.edf.header import Header, SignalHeader, read_header
from device_bridge.formats.edf.records import Records, RecordSamples
from device_bridge.formats.edf.timeline import Timeline, read_timeline
from device_bridge.formats.stages import staged_until_s
from device_bridge.limits import MAX_DURATION_S
from device_bridge.roles import infer_role
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Segment
from signal_engine.core.results import Progress


def read_edf(path: Path, progress: Progress) -> Recording:
    with path.open("rb") as stream:
        header = read_header(stream)
    data_bytes = path.stat().st_size - header.size_bytes
    if not 0 < header.record_bytes <= data_bytes:
        raise InputError("The file contains no data: no whole record follows its header.")
    record_count, surplus_bytes = divmod(data_bytes, header.record_bytes)
    signals = [s for s in header.signals if s.samples_per_record and not s.holds_annotations]
    _check_rates(header, signals)
    if signals:
        check_duration(record_count * header.record_duration_s)
    records = Records(path.resolve(), header, record_count)
    timeline = read_timeline(records, progress)
    return Recording(
        channels=tuple(_channel(records, signal, timeline) for signal in signals),
        start=_first_sample_time(header, timeline),
        annotations=timeline.annotations,
        format=header.format,
        warnings=tuple(_warnings(records, timeline, surplus_bytes)),
        scored_duration_s=staged_until_s(filter(is_in_range, timeline.annotations)),
    )


def _check_rates(header: Header, signals: list[SignalHeader]) -> None:
    if signals and header.record_duration_s <= 0:
        raise InputError(
            f"The header is damaged: its record duration is {header.record_duration_s:g} s."
        )
    for signal in signals:
        check_rate(signal.samples_per_record / header.record_duration_s, signal.label)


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


def _warnings(records: Records, timeline: Timeline, surplus_bytes: int) -> Iterator[str]:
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
    if timeline.has_legacy_text:
        yield "Some annotations are not UTF-8 and were read as Latin-1."
    for signal in header.signals:
        if not signal.samples_per_record:
            yield f"Channel “{signal.label}” has no samples and was left out."
        elif signal.gain is None and not signal.holds_annotations:
            yield f"Channel “{signal.label}” has no usable calibration, so it has no values."
