"""The planned visits, set against each subject's enrolment and sessions."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse

from webapp.common.formatting import day
from webapp.enrolment.models import PlannedVisit
from webapp.studies.models import Session, Standing, Subject


@dataclass(frozen=True)
class Visit:
    planned: PlannedVisit
    subject: Subject
    enrolled_on: date
    session: Session | None = None
    is_missed: bool = False

    @property
    def due_on(self) -> date:
        return self.enrolled_on + timedelta(self.planned.day)

    @property
    def window_words(self) -> str:
        first, last = self.planned.window(self.enrolled_on)
        return day(first) if first == last else f"{day(first)} to {day(last)}"

    @property
    def state(self) -> str:
        first, last = self.planned.window(self.enrolled_on)
        if self.session:
            return "In its window" if first <= self.session.date <= last else "Outside its window"
        if self.is_missed:
            return "Missed"
        if self.subject.standing != Standing.ENROLLED:
            return "Not held"
        today = self.planned.study.today()
        return "Overdue" if last < today else "Due" if first <= today else "To come"

    @property
    def can_be_booked(self) -> bool:
        return self.state in ("Overdue", "Due", "To come")

    @property
    def booking_url(self) -> str:
        on = max(self.due_on, self.planned.study.today())
        query = {"visit": self.planned.name, "protocol": self.planned.protocol, "date": str(on)}
        return reverse("studies:session_create", args=[self.subject.pk], query=query)


def visits_of(subject: Subject) -> list[Visit]:
    if subject.enrolled_on is None:
        return []
    held = subject.sessions.filter(is_cancelled=False).order_by("-date")
    sessions = {(each.visit.lower(), each.protocol): each for each in held}
    missed = set(subject.deviations.filter(is_void=False).values_list("missed_visit", flat=True))
    return [
        Visit(
            x,
            subject,
            subject.enrolled_on,
            sessions.get((x.name.lower(), x.protocol)),
            x.pk in missed,
        )
        for x in subject.study.planned_visits.all()
        if x.group_id in (None, subject.group_id)
    ]


def unbooked(planned: PlannedVisit) -> QuerySet[Subject]:
    """The enrolled subjects who still need a session for it, those due first at the front."""
    subjects = planned.study.subjects.filter(standing=Standing.ENROLLED)
    if planned.group_id:
        subjects = subjects.filter(group=planned.group_id)
    booked = planned.sessions().filter(subject=OuterRef("pk"))
    missed = planned.misses.filter(subject=OuterRef("pk"), is_void=False)
    return subjects.filter(~Exists(booked), ~Exists(missed)).order_by("enrolled_on", "pk")


def open_by(planned: PlannedVisit, on: date) -> QuerySet[Subject]:
    """Those unbooked whose window has opened by that day."""
    return unbooked(planned).filter(
        enrolled_on__lte=on - timedelta(planned.day - planned.early_days)
    )


def as_visits(planned: PlannedVisit, subjects: QuerySet[Subject]) -> list[Visit]:
    return [Visit(planned, each, each.enrolled_on) for each in subjects if each.enrolled_on]
