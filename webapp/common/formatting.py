"""How figures and times are written, in pages and reports alike."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from math import floor, isnan
from zoneinfo import ZoneInfo

NO_VALUE = "–"


@dataclass(frozen=True)
class Headline:
    """A large figure at the top of a page."""

    label: str
    value: str
    detail: str


def elapsed(seconds: float | None) -> str:
    """4:05 or 1:04:05."""
    if seconds is None:
        return NO_VALUE
    if round(seconds) < 0:
        return f"−{elapsed(-seconds)}"
    whole_minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(whole_minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


def duration(seconds: float | None) -> str:
    """8 s, 4 min 5 s or 1 h 4 min."""
    if seconds is None:
        return NO_VALUE
    if seconds < 59.95:
        return f"{round(seconds, 1):g} s"
    whole_minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(whole_minutes, 60)
    if hour:
        return f"{hour} h {minute} min" if minute else f"{hour} h"
    return f"{minute} min {second} s" if second else f"{minute} min"


def minutes(seconds: float | None) -> str:
    """Tenths of a minute, with halves rounded up as a person would."""
    return NO_VALUE if seconds is None else f"{floor(seconds / 6 + 0.5) / 10:.1f} min"


def percent(share: float | None) -> str:
    """Never 100 % for less than all, nor 0 % for more than none."""
    if share is None:
        return NO_VALUE
    whole = min(max(round(share * 100), 1), 99) if 0 < share < 1 else round(share * 100)
    return f"{whole} %"


def significant(value: float | None) -> str:
    """Three digits, without an exponent."""
    return NO_VALUE if value is None else f"{Decimal(f'{value:.3g}'):,f}"


def two_places(value: float | None) -> str:
    return NO_VALUE if value is None or isnan(value) else f"{value:z.2f}".replace("-", "−")


def day(value: date | None) -> str:
    return NO_VALUE if value is None else f"{value.day} {value:%b %Y}"


def moment(value: datetime | None, zone: str = "UTC") -> str:
    if value is None:
        return NO_VALUE
    local = value.astimezone(ZoneInfo(zone))
    return f"{day(local)}, {local:%H:%M %Z}"


def exact_moment(value: datetime, zone: str) -> str:
    local = value.astimezone(ZoneInfo(zone))
    return f"{day(local)}, {local:%H:%M:%S %Z}"


def time_of_day(value: datetime | None, zone: str) -> str:
    return NO_VALUE if value is None else f"{value.astimezone(ZoneInfo(zone)):%H:%M:%S}"
