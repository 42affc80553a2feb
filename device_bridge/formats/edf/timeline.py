"""The annotation signals of EDF+: when each record starts, and what was noted."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from device_bridge.formats.checks import check_count
from device_bridge.formats.edf.header import SignalHeader, decode_text
from device_bridge.formats.edf.records import Records
from device_bridge.limits import MAX_ANNOTATIONS, MAX_GAPS
from device_bridge.tables.encoding import is_utf8
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation
from signal_engine.core.results import Progress

_TIMING = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?")

# Writers round record onsets, so a smaller difference than this is not a gap.
_ONSET_TOLERANCE_S = 0.002
_RECORDS_A_REPORT = 10_000


@dataclass(frozen=True)
class RecordRun:
    """Records that follow one another without a gap, from `first_record` to the next run."""

    onset_s: float
    first_record: int


@dataclass(frozen=True)
class Timeline:
    """Times count from the first sample, which was taken `start_offset_s` after the header's."""

    start_offset_s: float
    runs: tuple[RecordRun, ...]
    annotations: tuple[Annotation, ...]
    has_legacy_text: bool


def read_timeline(records: Records, progress: Progress) -> Timeline:
    signals = [signal for signal in records.header.signals if signal.holds_annotations]
    runs: list[RecordRun] = []
    annotations: list[Annotation] = []
    has_samples = len(signals) < len(records.header.signals)
    has_legacy_text = False
    for done, signal in enumerate(signals):
        for index, raw in enumerate(_rows(records, signal)):
            # Without samples the records take no time, and devices write them in any order.
            if not done and (has_samples or not index):
                _place_record(runs, index, raw, records)
            annotations.extend(_annotations(raw))
            has_legacy_text = has_legacy_text or not is_utf8(raw)
            check_count(len(annotations), MAX_ANNOTATIONS, "annotations")
            if index % _RECORDS_A_REPORT == 0:
                progress((done + index / records.count) / len(signals))
    check_count(len(runs) - 1, MAX_GAPS, "gaps")
    if not runs and records.header.format.endswith("+D"):
        raise InputError("The file says it has gaps (EDF+D) but not when its records start.")
    runs = runs or [RecordRun(0.0, 0)]
    offset_s = runs[0].onset_s
    annotations.sort(key=lambda annotation: annotation.onset_s)
    return Timeline(
        start_offset_s=offset_s,
        runs=tuple(replace(run, onset_s=run.onset_s - offset_s) for run in runs),
        annotations=tuple(replace(each, onset_s=each.onset_s - offset_s) for each in annotations),
        has_legacy_text=has_legacy_text,
    )


def _rows(records: Records, signal: SignalHeader) -> Iterator[bytes]:
    for block in records.blocks(signal, 0, records.count):
        for row in block:
            yield row.tobytes().rstrip(b"\0")


def _place_record(runs: list[RecordRun], index: int, raw: bytes, records: Records) -> None:
    timing = _TIMING.match(raw)
    if index == 0:
        runs.append(RecordRun(float(timing[1]) if timing else 0.0, 0))
        return
    if not records.header.format.endswith("+D"):
        return
    if timing is None:
        raise InputError(f"The file has gaps (EDF+D), but record {index + 1} has no start time.")
    onset_s, last = float(timing[1]), runs[-1]
    expected_s = last.onset_s + (index - last.first_record) * records.header.record_duration_s
    if onset_s < expected_s - _ONSET_TOLERANCE_S:
        raise InputError(
            f"The file's clock runs backwards: record {index + 1} starts at {onset_s:g} s, "
            f"before the previous one ends at {expected_s:g} s."
        )
    if onset_s > expected_s + _ONSET_TOLERANCE_S:
        runs.append(RecordRun(onset_s, index))


def _annotations(raw: bytes) -> Iterator[Annotation]:
    # Nihon Kohden exports leave out the terminator after the time-keeping entry.
    raw = re.sub(rb"^([^\x14]*\x14\x14)(?=[+-][\d.\x15]+\x14[^\0])", b"\\1\0", raw)
    for entry in raw.split(b"\0"):
        stamp, *texts = entry.split(b"\x14")
        if timing := _TIMING.fullmatch(stamp):
            for text in filter(None, texts):
                yield Annotation(float(timing[1]), float(timing[2] or 0), decode_text(text))
