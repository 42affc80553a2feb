"""Column names: the unit that one states, and the key that it is looked up by."""

import re
import unicodedata

SECONDS_BY_UNIT = {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "uS": 1e-6, "ns": 1e-9}
"""Letter case does not tell microseconds from microsiemens, so both are `uS`."""

_PLAIN_UNITS = (
    *SECONDS_BY_UNIT, "V", "mV", "uV", "nV", "g", "mg", "m/s2", "m/s^2", "deg/s", "°/s", "rad/s",
    "mmHg", "kPa", "hPa", "mbar", "Pa", "psi", "cmH2O", "Ohm", "kOhm", "%", "°C", "degC", "bpm",
    "Hz", "a.u.", "counts", "samples", "kg", "cm", "years", "1/min", "hh:mm:ss",
)  # fmt: skip
_UNIT_BY_SPELLING = {
    **{unit.casefold(): unit for unit in _PLAIN_UNITS},
    **dict.fromkeys(("sec", "secs", "second", "seconds", "sek"), "s"),
    **dict.fromkeys(("msec", "millis", "milliseconds"), "ms"),
    **dict.fromkeys(("usec", "micros", "microseconds", "microsiemens"), "uS"),
    **dict.fromkeys(("microv", "microvolt", "microvolts"), "uV"),
    **dict.fromkeys(("millivolt", "millivolts"), "mV"),
    **dict.fromkeys(("volt", "volts"), "V"),
    **dict.fromkeys(("sample",), "samples"),
    "minutes": "min",
    "hours": "h",
}
_BRACKETED = re.compile(r"(.*)[(\[](?:in )?([^()\[\]]*)[)\]]", re.DOTALL)

# A lone letter after a space is more often part of the name, as in "ECG V".
_SUFFIXED = re.compile(r"(.+?)(?: in |[_/](?=.)| (?=..)| (?=[sS]$))([^_/ ]+)", re.DOTALL)
_JOINED = re.compile(r"(.*[a-z])(Seconds|Secs?|Ms|Millis)")
_MAX_CHARACTERS = 200


def unit_of(text: str) -> str:
    """The usual ASCII spelling of a unit such as “[µV]” or “seconds”; blank if it is none."""
    plain = unicodedata.normalize("NFKC", text).strip("()[] ").replace(" ", "").casefold()
    return _UNIT_BY_SPELLING.get(plain.replace("μ", "u").replace("ω", "ohm"), "")


def split_unit(name: str) -> tuple[str, str]:
    """Split “C3 (µV)” or “onset_ms” into name and unit."""
    plain = unicodedata.normalize("NFKC", name[:_MAX_CHARACTERS])
    for pattern in (_BRACKETED, _SUFFIXED, _JOINED):
        if (parts := pattern.fullmatch(plain)) and (unit := unit_of(parts[2])):
            return parts[1], unit
    return plain, ""


def key_of(name: str) -> str:
    """What is left without unit, letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", split_unit(name)[0].casefold()))
