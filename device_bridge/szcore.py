"""Seizures as the table that SzCORE's tools read."""

from collections.abc import Iterable
from datetime import datetime

from signal_engine.core.results import Event
from signal_engine.seizures.labels import SZCORE_CODES

_COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"
_UNKNOWN = "n/a"

NOTHING_OBSERVED = "No EEG in it is usable, and a SzCORE table would say that it is seizure-free."


def szcore_table(events: Iterable[Event], start: datetime | None, duration_s: float) -> str:
    """Other labels are left out. Without a seizure there is one row of background."""
    rows = [
        [
            f"{each.onset_s:.2f}",
            f"{each.duration_s:.2f}",
            SZCORE_CODES[each.label],
            _UNKNOWN if each.confidence is None else f"{each.confidence:.2f}",
            ",".join(map(_plain, each.channels)) or _UNKNOWN,
        ]
        for each in sorted(events, key=lambda each: each.onset_s)
        if each.label in SZCORE_CODES
    ] or [["0.00", f"{duration_s:.2f}", "bckg", _UNKNOWN, _UNKNOWN]]
    about = [f"{start:%Y-%m-%d %H:%M:%S}" if start else _UNKNOWN, f"{duration_s:.2f}"]
    return "".join("\t".join(x) + "\n" for x in (_COLUMNS.split(), *(x + about for x in rows)))


def _plain(label: str) -> str:
    """The format has no quoting, and a spreadsheet must not take a label for a formula."""
    text = " ".join(label.replace(",", " ").replace('"', " ").split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
