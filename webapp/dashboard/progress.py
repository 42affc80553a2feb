"""How a study is getting on."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

from django.db.models import Avg, Count, Exists, OuterRef, Q, StdDev

from webapp.enrolment.schedule import Visit, as_visits, open_by
from webapp.recordings.models import Recording
from webapp.reports.basis import digest
from webapp.reports.blinding import blinded_sessions
from webapp.reports.models import Outcome
from webapp.reports.outcomes import MEASURES, QUALITY, counted_sessions, refresh_outcomes
from webapp.review.models import Review, ReviewStatus
from webapp.studies.access import Access
from webapp.studies.models import Standing, Study
from webapp.studies.protocols import PROTOCOLS
from webapp.studies.totals import recent_totals

SOON = timedelta(days=7)
POOR_SHARE = 0.8
_SHOWN, _WORKED_OUT_AT_ONCE = 6, 20


@dataclass(frozen=True)
class Arm:
    name: str
    count: int
    target: int | None


def overview(study: Study) -> dict[str, Any]:
    visits, count = visits_due(study)
    return {
        "enrolment": enrolment(study),
        "visits": visits,
        "visit_count": count,
        "backlog": backlog(study),
    }


def enrolment(study: Study) -> dict[str, Any]:
    subjects = study.subjects.order_by()
    counts = dict(subjects.values_list("standing").annotate(Count("pk")))
    ever = subjects.exclude(enrolled_on=None)
    by_group, by_site = (
        dict(ever.values_list(each).annotate(Count("pk"))) for each in ("group", "site")
    )
    return {
        "total": sum(counts.values()),
        "ever": sum(by_group.values()),
        "standings": [(each, counts[each]) for each in Standing if each in counts],
        "groups": [Arm(x.name, by_group.get(x.pk, 0), x.target) for x in study.groups.all()],
        "sites": [Arm(x.name, by_site.get(x.pk, 0), None) for x in study.sites.all()],
    }


def visits_due(study: Study) -> tuple[list[Visit], int]:
    """The most pressing of those that are unbooked and open within a week, and their count."""
    visits, count = [], 0
    for planned in study.planned_visits.all():
        subjects = open_by(planned, study.today() + SOON)
        visits += as_visits(planned, subjects[:_SHOWN])
        count += subjects.count()
    return sorted(visits, key=lambda each: each.due_on)[:_SHOWN], count


def backlog(study: Study) -> dict[str, int]:
    recordings = Recording.objects.filter(session__subject__study=study, set_aside_reason="")
    reviews = Review.objects.filter(**{Review.study_path: study}, status=ReviewStatus.OPEN)
    assigned = Review.objects.filter(recording=OuterRef("pk")).exclude(
        status=ReviewStatus.CANCELLED
    )
    scored = [key for key, protocol in PROTOCOLS.items() if protocol.is_scored]
    to_assign = recordings.filter(
        ~Exists(assigned), derived_from=None, session__protocol__in=scored
    )
    return {
        "unconfirmed": recordings.filter(confirmed_at=None).count(),
        "unassigned": to_assign.exclude(confirmed_at=None).count(),
        **reviews.aggregate(
            open=Count("pk"), overdue=Count("pk", filter=Q(due_on__lt=study.today()))
        ),
    }


def outcomes(access: Access) -> dict[str, Any]:
    """Without the sessions that the reader is blinded to."""
    study, hidden = access.study, blinded_sessions(access.membership.user)
    keys = sorted(hidden.values_list("session", flat=True))
    work_out = partial(_outcomes, study, keys)
    return recent_totals(
        study, f"outcomes-{digest(keys)}", work_out, lambda found: not found["pending"]
    )


def _outcomes(study: Study, hidden: list[int]) -> dict[str, Any]:
    pending = refresh_outcomes(study, _WORKED_OUT_AT_ONCE)
    sessions = counted_sessions(study).exclude(pk__in=hidden)
    known = Outcome.objects.filter(session__in=sessions).exclude(value=None)
    quality, poor = known.filter(measure=QUALITY), Q(value__lt=POOR_SHARE)
    keys = ("session__protocol", "measure", "session__visit", "session__subject__group__name")
    figures = known.exclude(measure=QUALITY).values_list(*keys).order_by(*keys)
    totals = (
        Count("pk"),
        Count("session__subject", distinct=True),
        Count("pk", filter=Q(is_reviewed=True)),
    )
    rows = []
    for protocol, measure, visit, group, count, *rest, mean, spread in figures.annotate(
        **{f"total{at}": x for at, x in enumerate((*totals, Avg("value"), StdDev("value")))}
    ):
        # SQLite has no sample SD of one value, so it is worked out from the population's.
        sd = spread * (count / (count - 1)) ** 0.5 if count > 1 else None
        rows.append(
            (
                f"{PROTOCOLS[protocol].short_title}: {MEASURES[measure]}",
                visit,
                group,
                count,
                *rest,
                mean,
                sd,
            )
        )
    return {
        "pending": pending,
        "rows": rows,
        "quality": quality.aggregate(
            mean=Avg("value"), count=Count("pk"), poor=Count("pk", filter=poor)
        ),
        "poorest": list(
            quality.filter(poor).select_related("session__subject").order_by("value", "pk")[:_SHOWN]
        ),
    }
