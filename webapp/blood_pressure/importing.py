"""Readings from a table: looked at first, then saved all together or not at all."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db.models import Q

from device_bridge.pressure_tables import TableReading, read_pressure_table
from device_bridge.questions import Answers
from device_bridge.tables.messages import one_line
from signal_engine.core.errors import InputError
from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.blood_pressure.alerts import alerts_follow
from webapp.blood_pressure.models import CuffImport, CuffReading
from webapp.blood_pressure.readings import Source
from webapp.common.formatting import day
from webapp.common.table_forms import as_file
from webapp.enrolment.gate import require_for_file
from webapp.recordings.originals import keep_original
from webapp.studies.models import Session

_SKIPPED_HOUR = (
    "Some times lie in the hour that the clocks skipped. If the device stayed on winter time, "
    "all later ones are an hour early."
)


@dataclass(frozen=True)
class Preview:
    """`readings` are not saved yet."""

    readings: list[CuffReading]
    notes: list[str]


def import_preview(
    session: Session, content: bytes, answers: Answers, *, is_under_test: bool = False
) -> Preview:
    """Raises a `QuestionError` for what the table leaves open."""
    require_for_file(session)
    with as_file(content) as path:
        rows, notes = read_pressure_table(
            path,
            answers,
            subject=session.subject.code,
            day=datetime.combine(session.date, time()),
            source=Source.UNDER_TEST if is_under_test else Source.CUFF,
        )
    there = Counter(
        map(
            _identity, session.cuff_readings.filter(Q(source=None) | Q(source__withdrawn_reason=""))
        )
    )
    readings, zone = [], ZoneInfo(session.owning_study.time_zone)
    rows = rows[::-1] if rows[0].moment > rows[-1].moment else rows
    for row, taken_at in zip(rows, _moments(rows, zone, notes), strict=True):
        values = {
            x: getattr(row, x)
            for x in ("systolic_mmhg", "diastolic_mmhg", "mean_mmhg", "pulse_bpm", "is_asleep")
        }
        reading = CuffReading(
            session=session, taken_at=taken_at, is_under_test=is_under_test, **values
        )
        try:
            reading.clean()
        except ValidationError as refusal:
            raise InputError(f"Line {row.line}: {refusal.messages[0]}") from refusal
        if there[_identity(reading)]:
            there[_identity(reading)] -= 1
        else:
            readings.append(reading)
    if not readings:
        raise InputError("The session has all of these readings already.")
    if repeated := len(rows) - len(readings):
        notes.append(f"{repeated} that the session has already were left out.")
    if twins := len(readings) - len(set(map(_identity, readings))):
        notes.append(f"{twins} have the same minute and pressures as another; both count.")
    if away := sum(not -1 <= (each.moment.date() - session.date).days <= 2 for each in rows):
        notes.append(
            f"{away} of {len(rows)} readings are not from around {day(session.date)}, the "
            "session's date."
        )
    return Preview(sorted(readings, key=lambda each: each.taken_at), notes)


def _identity(reading: CuffReading) -> tuple[object, ...]:
    minute = reading.taken_at.timestamp() // 60
    return minute, reading.systolic_mmhg, reading.diastolic_mmhg, reading.is_under_test


def _moments(rows: list[TableReading], zone: ZoneInfo, notes: list[str]) -> Iterator[datetime]:
    """In the study's zone unless they state one. An hour that comes twice is told by order."""
    last = None
    for row in rows:
        first, second = (
            row.moment.replace(tzinfo=row.moment.tzinfo or zone, fold=x).astimezone(UTC)
            for x in (0, 1)
        )
        if second < first and _SKIPPED_HOUR not in notes:
            notes.append(_SKIPPED_HOUR)
        is_repeat = last and first < second and timedelta() <= last - first < timedelta(hours=2)
        yield (last := second if is_repeat else first)


@write_transaction()
def import_save(
    session: Session,
    content: bytes,
    answers: Answers,
    *,
    user: User,
    file_name: str,
    is_under_test: bool = False,
) -> CuffImport:
    """Implausible readings come in as questioned."""
    preview = import_preview(session, content, answers, is_under_test=is_under_test)
    with as_file(content) as path:
        sha256 = keep_original(path)
    source = CuffImport(session=session, created_by=user).store(
        file_name=one_line(file_name, 255) or "readings.csv", sha256=sha256, notes=preview.notes
    )
    for reading in preview.readings:
        reading.source = source
        reading.save()
    alerts_follow(session)
    return source


@write_transaction()
def import_withdraw(source: CuffImport, *, reason: str) -> None:
    with because(reason):
        source.store(withdrawn_reason=reason)
        for reading in source.readings.filter(excluded_reason=""):
            reading.store(excluded_reason=reason)
    alerts_follow(source.session)
