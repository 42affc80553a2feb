"""TUH's two kinds of scoring that have no header row, and so are known by their names."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from device_bridge.limits import MAX_DURATION_S
from device_bridge.tables.encoding import marked_encoding
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Recording, Span
from signal_engine.core.spans import without
from signal_engine.quality.reporting import UNSCORABLE

_CHAINS = (
    "FP1 F7 T3 T5 O1",
    "FP2 F8 T4 T6 O2",
    "A1 T3 C3 CZ C4 T4 A2",
    "FP1 F3 C3 P3 O1",
    "FP2 F4 C4 P4 O2",
)
TUH_PAIRS = ["-".join(pair) for chain in _CHAINS for pair in pairwise(chain.split())]

_EVENT_LABELS = ("spsw", "gped", "pled", "eyem", "artf", "bckg")
_TIME = r"(\d{1,8}\.?\d*)"
_READ_AROUND_S = 3


def read_term_labels(path: Path) -> Recording:
    """A `.tse` file: start, stop, label and probability, for all channels."""
    rows = _rows(path, rf"{_TIME}\s+{_TIME}\s+(\w+).*", "a start, a stop and a label")
    marks = (_mark(start, stop, label) for start, stop, label in rows)
    return Recording((), annotations=tuple(marks))


def is_event_labels(path: Path) -> bool:
    """EDF files may end in `.rec` too."""
    with path.open("rb") as file:
        return path.suffix.lower() == ".rec" and bool(re.match(rb"\s*\d+,", file.read(8)))


def read_event_labels(path: Path) -> Recording:
    """A `.rec` file of TUEV. Only stretches were read, so time far from any mark is unscorable."""
    pattern = rf"(1?\d|2[01]),\s*{_TIME},\s*{_TIME},\s*([1-6])"
    marks = [
        _mark(start, stop, _EVENT_LABELS[int(code) - 1], (TUH_PAIRS[int(channel)],))
        for channel, start, stop, code in _rows(path, pattern, "a channel, two times and a code")
    ]
    read = (Span(x.onset_s - _READ_AROUND_S, x.duration_s + 2 * _READ_AROUND_S) for x in marks)
    unread = without([Span(0, MAX_DURATION_S)], read)
    marks += [Annotation(each.onset_s, each.duration_s, UNSCORABLE) for each in unread]
    return Recording((), annotations=tuple(marks))


def _rows(path: Path, pattern: str, expected: str) -> Iterator[tuple[str, ...]]:
    content = path.read_bytes()
    text = content.decode(marked_encoding(content[:64]) or "latin-1", "replace")
    if not text.strip():
        raise InputError("The file is empty.")
    for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
        if line and not line.startswith(("version", "#")):
            if (match := re.fullmatch(pattern, line, re.ASCII)) is None:
                raise InputError(f"Line {number} is not {expected}.")
            yield match.groups()


def _mark(start: str, stop: str, label: str, channels: tuple[str, ...] = ()) -> Annotation:
    if float(stop) < float(start):
        raise InputError(f"The event at {start} s ends before it starts.")
    return Annotation(float(start), float(stop) - float(start), label, channels=channels)
