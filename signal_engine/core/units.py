"""Units of voltage, in any usual spelling."""

import re
from functools import lru_cache

MICROVOLTS_PER_UNIT = {"nV": 1e-3, "µV": 1.0, "mV": 1e3, "V": 1e6}
_PREFIXES = {
    "n": "n",
    "nano": "n",
    "u": "µ",
    "µ": "µ",
    "μ": "µ",
    "micro": "µ",
    "m": "m",
    "milli": "m",
}


@lru_cache
def voltage_unit(unit: str) -> str | None:
    """nV, µV, mV or V for any usual spelling of these; None for any other unit."""
    match = re.fullmatch(rf"({'|'.join(_PREFIXES)})? ?v(olts?)?", unit.strip().lower())
    return _PREFIXES.get(match[1], "") + "V" if match else None


def microvolts_in(unit: str) -> float | None:
    """How many make one `unit`; None if that is not a voltage."""
    return MICROVOLTS_PER_UNIT.get(voltage_unit(unit) or "")
