"""A month of sessions, and of the visits that fall due in it."""

from calendar import Calendar
from dataclasses import dataclass, field
from datetime import date, timedelta

from webapp.enrolment.schedule import Visit, as_visits, unbooked
from webapp.studies.models import Session, Study

_MOST_A_MONTH = 600


@dataclass
class Day:
    on: date
    sessions: list[Session] = field(default_factory=list)
    visits: list[Visit] = field(default_factory=list)


def first_of_month(text: str, study: Study) -> date:
    """Of one written as 2026-03; of the present one if it is anything else."""
    try:
        first = date.fromisoformat(f"{text}-01")
    except ValueError:
        first = date.min
    return first if 1900 < first.year < 2200 else study.today().replace(day=1)


def weeks_of(study: Study, first: date) -> tuple[list[list[Day]], bool]:
    """With whether there was too much to show."""
    weeks = [
        [Day(each) for each in week]
        for week in Calendar().monthdatescalendar(first.year, first.month)
    ]
    days = {each.on: each for week in weeks for each in week}
    ends = (min(days), max(days))
    sessions = Session.objects.filter(subject__study=study, date__range=ends, is_cancelled=False)
    shown = sessions.select_related("subject").order_by("date", "subject__code")[:_MOST_A_MONTH]
    counts = [len(shown)]
    for session in shown:
        days[session.date].sessions.append(session)
    for planned in study.planned_visits.all():
        subjects = unbooked(planned).filter(
            enrolled_on__range=[x - timedelta(planned.day) for x in ends]
        )
        counts.append(len(visits := as_visits(planned, subjects[:_MOST_A_MONTH])))
        for visit in visits:
            days[visit.due_on].visits.append(visit)
    return weeks, _MOST_A_MONTH in counts
