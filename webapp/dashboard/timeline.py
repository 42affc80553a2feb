"""All that has happened to a subject, the newest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

from webapp.accounts.models import User
from webapp.reports.models import Report
from webapp.studies.access import unhidden
from webapp.studies.models import Subject


@dataclass(frozen=True)
class Happening:
    on: date
    title: str
    detail: str = ""
    url: str = ""


def timeline(subject: Subject, reader: User) -> list[Happening]:
    return sorted(_happenings(subject, reader), key=lambda each: each.on)[::-1]


def _happenings(subject: Subject, reader: User) -> Iterator[Happening]:
    """Within a day, in the order in which they usually come."""
    for consent in subject.consents.filter(void_reason="").select_related("form"):
        yield Happening(consent.signed_on, "Consented", str(consent.form))
    for screening in subject.screenings.order_by("pk"):
        verdict = f"Not eligible: {'; '.join(screening.failed)}" if screening.failed else "Eligible"
        yield Happening(screening.screened_on, "Screened", verdict)
    if subject.enrolled_on:
        yield Happening(subject.enrolled_on, "Enrolled", str(subject.group or ""))
    for session in subject.sessions.filter(is_cancelled=False):
        yield Happening(
            session.date,
            session.protocol_entry.short_title,
            session.visit,
            session.get_absolute_url(),
        )
    for rows in (subject.medications, subject.adverseevents, subject.deviations):
        for entry in rows.filter(is_void=False):
            if entry.dated:
                yield Happening(entry.dated, entry.kind_words, entry.headline)
    for query in subject.queries.all():
        yield Happening(query.dated, query.headline, "", query.get_absolute_url())
    signed = Report.objects.filter(session__subject=subject).exclude(signature=None)
    for report in unhidden(reader, signed).select_related("signature").defer("signature__content"):
        on = report.signature.signed_at.astimezone(ZoneInfo(subject.study.time_zone)).date()
        yield Happening(on, "Report signed", report.title, report.get_absolute_url())
    if subject.ended_on:
        yield Happening(
            subject.ended_on, subject.get_standing_display(), subject.get_end_reason_display()
        )
