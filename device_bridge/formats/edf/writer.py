"""Any recording as EDF+."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, isclose, lcm, log10
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from device_bridge.roles import infer_role
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Channel, Recording, Role, Segment, Span
from signal_engine.core.units import MICROVOLTS_PER_UNIT, microvolts_in
from signal_engine.display.lines import known_median
from signal_engine.preprocessing import runs_of
from signal_engine.resampling import blocks, read_evenly

_COUNTS = 32767
_FINER = 8
_YEARS = range(1985, 2085)


def padded_length_s(recording: Recording) -> int:
    """A whole number of data records, each with a whole number of every channel's samples."""
    record_s = lcm(*(_simple_rate(each).denominator for each in recording.channels))
    return record_s * ceil((recording.duration_s - 1e-6) / record_s)


def write_as_edf(
    recording: Recording,
    path: Path,
    equipment: str,
    notes: Iterable[edfio.EdfAnnotation],
    patient: edfio.Patient | None = None,
    *,
    is_dated: bool = True,
) -> list[tuple[str, str]]:
    """Gives each label and unit as written, the labels made distinct.

    EDF has no gap for one channel alone, so what is missing is a flat line.
    """
    length_s, start = padded_length_s(recording), recording.start
    day = start.date() if is_dated and start and start.year in _YEARS else None
    signals = [_signal(each, length_s) for each in recording.channels]
    uses = Counter(each.label.casefold() for each in signals)
    for number, signal in enumerate(signals, 1):
        if uses[signal.label.casefold()] > 1:
            signal.label = f"{signal.label[:11]} #{number}"[:16]
    edfio.Edf(
        signals,
        patient=patient,
        recording=edfio.Recording(startdate=day, equipment_code=equipment),
        starttime=start.time() if start else None,
        annotations=list(notes),
    ).write(path)
    return [(each.label, each.physical_dimension) for each in signals]


def fit_for_edf(channel: Channel) -> Channel:
    """Resampled to the nearest whole rate if EDF cannot hold its own, as after drift."""
    if isclose(Fraction(channel.rate_hz).limit_denominator(4), channel.rate_hz, rel_tol=1e-9):
        return channel
    rate_hz = max(1, round(channel.rate_hz))
    length_s = ceil(max((channel.span_of(each).end_s for each in channel.segments), default=1))
    samples = np.empty(length_s * rate_hz, np.float32)
    for block in blocks(length_s, margin_s=2):
        # By way of a finer grid that starts on a sample, so that nothing is dulled or shifted.
        onset_s = floor(block.window.onset_s * channel.rate_hz) / channel.rate_hz
        window, fine_hz = Span(onset_s, block.window.duration_s), _FINER * channel.rate_hz
        values, is_known = read_evenly(channel, window, fine_hz)
        own = slice(block.seconds.start * rate_hz, block.seconds.stop * rate_hz)
        places = (np.arange(own.start, own.stop) / rate_hz - onset_s) * fine_hz
        samples[own] = np.interp(places, np.arange(len(values)), np.where(is_known, values, np.nan))
    return replace(
        channel, rate_hz=rate_hz, samples=samples, segments=(Segment(0, 0, len(samples)),)
    )


def missing_spans(channel: Channel, length_s: int) -> Iterator[Span]:
    """Where the file has a flat line in place of signal."""
    for block in blocks(length_s, margin_s=0):
        _, is_known = read_evenly(channel, block.window, channel.rate_hz)
        for run in runs_of(~is_known):
            first_s = block.window.onset_s + run.start / channel.rate_hz
            yield Span(first_s, (run.stop - run.start) / channel.rate_hz)


def _simple_rate(channel: Channel) -> Fraction:
    rate = Fraction(channel.rate_hz).limit_denominator(60)
    if not isclose(rate, channel.rate_hz, rel_tol=1e-9):
        raise InputError(f"EDF cannot hold the rate of {channel.label}, {channel.rate_hz:.9g} Hz.")
    return rate


def _signal(channel: Channel, length_s: int) -> edfio.EdfSignal:
    values = np.full(round(length_s * channel.rate_hz), np.nan, np.float32)
    for block in blocks(length_s, margin_s=0):
        for segment in channel.segments_in(block.window):
            first = round(segment.onset_s * channel.rate_hz)
            values[first : first + segment.sample_count] = channel.read(segment)[
                : len(values) - first
            ]
    values[np.isnan(values)] = known_median(values[:: 1 + len(values) // 10**6])
    unit = _fit_to_header(values, channel.unit)
    stated = _stated_range(float(values.min()), float(values.max()))
    values -= sum(stated) / 2
    values *= 2 * _COUNTS / (stated[1] - stated[0])
    return edfio.EdfSignal.from_digital(
        np.rint(values, out=values).clip(-_COUNTS, _COUNTS, out=values).astype(np.int16),
        channel.rate_hz,
        label=_label(channel, unit),
        physical_dimension=unit,
        physical_range=stated,
        digital_range=(-_COUNTS, _COUNTS),
    )


def _fit_to_header(values: NDArray[np.float32], unit: str) -> str:
    """The header has eight characters for each end of the range, so a unit may have to change."""
    size = float(np.abs(values).max()) or 1.0
    exponent = 0 if 0.01 <= size < 999_990 else 3 * floor(log10(size) / 3)
    values /= 10.0**exponent
    if exponent:
        wanted_uv = (microvolts_in(unit) or 0) * 10.0**exponent
        fitting = (x for x, each_uv in MICROVOLTS_PER_UNIT.items() if isclose(each_uv, wanted_uv))
        unit = next(fitting, f"1e{exponent} {unit}".strip())
    return as_ascii(unit.replace("µ", "u").replace("μ", "u"))[:8]


def _stated_range(lowest: float, highest: float) -> tuple[float, float]:
    """Rounded outwards to halves, quarters and so on, which both header and float hold exactly."""
    step = 2 ** max(0, 6 - len(str(int(max(-lowest, highest) + 1))))
    return floor(lowest * step) / step, (floor(highest * step) + 1) / step


def _label(channel: Channel, unit: str) -> str:
    """With the role in front, if a reader could not tell it otherwise."""
    label = as_ascii(channel.label)[:16]
    prefix = "EXG" if channel.role is Role.MIXED else channel.role.name
    return label if infer_role(label, unit) is channel.role else f"{prefix} {label}"[:16]


def as_ascii(text: str) -> str:
    plain = "".join(x for x in unicodedata.normalize("NFKD", text) if not unicodedata.combining(x))
    return plain.encode("ascii", "replace").decode()
