"""Dates and times of day, in their usual spellings."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone

from device_bridge.questions import DATE_ORDER, Answers, Question, answer_to
from device_bridge.tables.records import Row

DAY_FIRST, MONTH_FIRST = "day_first", "month_first"
DAY_S = 86400
EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 (recordings keep their local clock, without a zone)

_MAX_CHARACTERS = 64
_SPREADSHEET_DAYS_TO_1970 = 25569
_MONTHS = (
    "jan|ene", "feb|fev", "mar|mrz", "apr|avr|abr", "ma[iy]", "jun|juin", "jul|juil", "aug|aou|ago",
    "sep", "o[ck]t", "nov", "de[cz]|dic",
)  # fmt: skip
_CLOCK = re.compile(
    r"(\d{1,4})[:.](\d\d)(?:[:.](\d\d))?(?:[.,:](\d{1,9}))? ?(?:([ap])\.?m\.?)?", re.IGNORECASE
)
_MOMENT = re.compile(
    r"(?:[a-z]{3,9},? (?=\w+\W+\w+\W+\d+(?: |,|$)))??"
    r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})\.?[-/., ] ?(\d{1,4})"
    r"(?:(?:t|,? +|_)(\d[\d:.,]+(?: ?[ap]\.?m\.?)?) ?(z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?)?"
)
_DAYS = re.compile(r"(\d{1,3}) days?,? ([\d:.]+)")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")


def clock_s(cell: str, *, short_is_minutes: bool = False) -> float | None:
    """Seconds in hh:mm:ss, which may pass 24 h. Two parts are hh:mm, unless they have decimals."""
    if days := _DAYS.fullmatch(cell) if "day" in cell else None:
        rest_s = clock_s(days[2])
        return None if rest_s is None else int(days[1]) * DAY_S + rest_s
    parts = _CLOCK.fullmatch(cell)
    if parts is None or (":" not in cell and parts[3] is None):
        return None
    first, second, third, decimals, half = parts.groups()
    if third and cell.count(":") == 1 and "." in cell:  # mm:ss.ff
        third, decimals = None, third
    if third is None and not half and (decimals or short_is_minutes):
        first, second, third = "0", first, second
    elif int(second) > 59:
        return None
    hours, seconds = int(first), float(f"{third or 0}.{decimals or 0}")
    if seconds >= 61 or (half and not 1 <= hours <= 12):
        return None
    if half:
        hours = hours % 12 + (12 if half in "pP" else 0)
    return hours * 3600 + int(second) * 60 + seconds


def moments(cell: str) -> dict[str, datetime]:
    """The cell's date and time under each order that makes it one: “01/02/2024” has two.

    A stated offset from UTC is kept as the zone. A date alone is its midnight.
    """
    if len(cell) > _MAX_CHARACTERS:
        return {}
    try:
        if _ISO.match(cell) and cell[-1] not in "mM":
            return dict.fromkeys((DAY_FIRST, MONTH_FIRST), datetime.fromisoformat(cell))
    except ValueError:
        pass
    plain = unicodedata.normalize("NFKD", cell.lower()).encode("ascii", "ignore").decode()
    parts = _MOMENT.fullmatch(plain)
    if parts is None:
        return {}
    first, mark, second, third, clock, zone = parts.groups()
    found = {
        order: _moment(*date, clock, zone)
        for order, date in _dates(first, mark, second, third).items()
    }
    return {order: moment for order, moment in found.items() if moment}


def _dates(first: str, mark: str, second: str, third: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day, by order."""
    if first.isdigit() and len(first) == 4:
        only = (first, second, third)
    elif first.isalpha():
        only = (third, first, second)
    elif second.isalpha() or mark == ".":
        only = (third, second, first)
    elif mark == " ":
        return {}
    else:
        return {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
    return dict.fromkeys((DAY_FIRST, MONTH_FIRST), only)


def _moment(
    year: str, month: str, day: str, clock: str | None, zone: str | None
) -> datetime | None:
    named = (number for number, names in enumerate(_MONTHS, 1) if re.match(names, month))
    seconds = clock_s(clock) if clock else 0.0
    if len(year) not in (2, 4) or seconds is None or seconds > DAY_S:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        month_number = int(month) if month.isdigit() else next(named, 0)
        midnight = datetime(century + int(year), month_number, int(day), tzinfo=_zone(zone))
        return midnight + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def _zone(text: str | None) -> timezone | None:
    offset = re.search(r"([+-])(\d\d):?(\d\d)?", text or "")
    if offset is None:
        return UTC if text else None
    sign = -1 if offset[1] == "-" else 1
    return timezone(sign * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))


def find_date_order(rows: Iterable[Row], column: int, line: int, answers: Answers) -> str:
    """Settled by any date in the column that has one reading. `line` has a date with two."""
    for row in rows:
        if len(orders := moments(row.cell(column))) == 1:
            return next(iter(orders))
    question = Question(
        DATE_ORDER,
        f"Line {line}: the date can be read in two ways. Does the day or the month come first?",
        ((DAY_FIRST, "the day, as in 31/12/2024"), (MONTH_FIRST, "the month, as in 12/31/2024")),
    )
    return answer_to(question, answers)


def spreadsheet_moment(cell: str) -> datetime | None:
    """A date that lost its format in a spreadsheet: a count of days, from 1982 to 2064."""
    if not re.fullmatch(r"[345]\d{4}([.,]\d{1,20})?", cell):
        return None
    days = float(cell.replace(",", ".")) - _SPREADSHEET_DAYS_TO_1970
    return EPOCH + timedelta(milliseconds=round(days * DAY_S * 1000))


def epoch_s(moment: datetime) -> float:
    """Seconds since 1970: in UTC if the zone is known, or else on the local clock."""
    return (moment - (EPOCH.replace(tzinfo=UTC) if moment.tzinfo else EPOCH)).total_seconds()


def unix_scale_s(value: float) -> float | None:
    """The unit, from seconds to nanoseconds, in which `value` is a Unix time of this century."""
    return next((unit for unit in (1, 1e-3, 1e-6, 1e-9) if 9e8 < value * unit < 4.2e9), None)
