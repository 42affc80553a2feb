"""A first guess at what a channel measures, from its label and unit."""

import re

from signal_engine.core.recording import Role

_NOT_ANALYSED = r"status|trigger|marker|event|spo2|sao2|resp|flow|temp|snore|thor|abd"
_HOUSEKEEPING = r"aux|trig|stim|count|batt|gyro|time|valid|packet"

# Tried in order against the label in lower case, so "EEG EOG1-A2" is an EOG.
_ROLE_BY_LABEL = (
    (Role.OTHER, r"^other acc"),  # as a cleaned copy names its accelerometer
    (Role.IMPEDANCE, r"impedance|\bimp\b"),
    (Role.EOG, r"eog|\b(loc|roc|[lr]e?ye)\b|^e[12]\b"),
    (Role.EMG, r"emg|chin|submental|\b(leg|tib)"),
    (Role.ECG, r"ecg|ekg"),
    (Role.EDA, r"\b(eda|gsr)|skin cond"),
    (Role.PPG, r"ppg|pleth|\bbvp|^(ir|infrared)$"),
    (Role.ACCELERATION, r"\bacc"),
    (Role.PRESSURE, r"^pressure|cuff|balloon|\babp\b"),
    (Role.MIXED, r"exg|mixed|\bbte|biopot"),
    (Role.EEG, r"eeg"),
    (Role.OTHER, _NOT_ANALYSED),
    (Role.EEG, r"^(fp|af|fc|ft|cp|tp|po|[fctpo])(z|10|[1-9])(?!\d)|^[am][12]\b|\bear\b"),
)
_ROLE_BY_UNIT = {
    "mmhg": Role.PRESSURE,
    "kpa": Role.PRESSURE,
    "psi": Role.PRESSURE,
    "us": Role.EDA,
    "g": Role.ACCELERATION,
    "m/s2": Role.ACCELERATION,
    "m/s^2": Role.ACCELERATION,
    "ohm": Role.IMPEDANCE,
    "kohm": Role.IMPEDANCE,
}


def is_aside(label: str) -> bool:
    """Whether the label names something that amplifiers send along with their signals."""
    return bool(re.search(rf"{_NOT_ANALYSED}|{_HOUSEKEEPING}", label.lower()))


def infer_role(label: str, unit: str) -> Role:
    """Return `Role.OTHER` when neither says: a wrong guess would feed an analysis silently."""
    words = label.lower().replace("_", " ")
    plain_unit = unit.lower().replace("µ", "u").replace("μ", "u")
    by_unit = _ROLE_BY_UNIT.get(plain_unit)
    for role, pattern in _ROLE_BY_LABEL:
        if re.search(pattern, words):
            # An electrode's name also labels its impedance, which only the unit tells apart.
            return by_unit if by_unit and role is Role.EEG else role
    return by_unit or Role.OTHER
