"""The only words that a de-identified export lets through from files and from people.

Text is never searched for names: what is not known to be harmless is replaced.
"""

import re

from signal_engine.core.units import voltage_unit
from signal_engine.registry import ANALYSES
from signal_engine.seizures.labels import CANDIDATE, OTHER_LABELS, SEIZURE_LABELS
from webapp.analysis.annotations import is_harmless

_CHANNEL_WORD = re.compile(
    r"(fp|af|f|fc|ft|c|t|tp|cp|p|po|o|i|a|m|e)(z|\d{1,2})|\d{1,2}|[lrxyz]"
    r"|(eeg|eog|emg|ecg|ekg|eda|ppg|exg|bte|acc|ch|channel|loc|roc|ref|chin|ear|cuff|balloon"
    r"|left|right|horizontal|vertical|submental|impedance|pressure|aux)\d{0,2}",
    re.IGNORECASE | re.ASCII,
)
_UNITS = (
    "mmHg",
    "kPa",
    "psi",
    "uS",
    "µS",
    "kOhm",
    "Ohm",
    "g",
    "mg",
    "m/s2",
    "m/s^2",
    "%",
    "a.u.",
    "bpm",
)
_LABELS = {*SEIZURE_LABELS, *OTHER_LABELS, CANDIDATE, "note"}
_LABELS |= {label for each in ANALYSES.values() for label in each.event_labels}


def is_usual_channel(label: str) -> bool:
    words = re.split(r"[ _:/.+-]+", label.strip(" ."))
    numbers = sum(each.isdecimal() for each in words)  # several could spell a date
    return numbers < 2 and all(map(_CHANNEL_WORD.fullmatch, words))


def is_usual_label(label: str) -> bool:
    return label in _LABELS or is_harmless(label)


def usual_unit(unit: str) -> str:
    return voltage_unit(unit) or (unit if unit in _UNITS else "")
