"""Each session's main figures, for the dashboard and for exports."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.db.models import QuerySet

from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.reports.kinds import writer_of
from webapp.reports.models import Outcome
from webapp.studies.models import DataUse, Session, Study
from webapp.studies.protocols import PROTOCOLS

QUALITY = "usable_share"
MEASURES = {
    "sleep_latency_min": "Mean sleep latency (min)",
    "microsleep_count": "Microsleeps",
    "seizure_count": "Seizures",
    "seizures_per_day": "Seizures per 24 h",
    "systolic_mmhg": "Mean systolic pressure (mmHg)",
    "diastolic_mmhg": "Mean diastolic pressure (mmHg)",
    QUALITY: "Share of the signal, or of the measurements, that gave a result",
}


class Outcomes(NamedTuple):
    """`values` has at least one key of `MEASURES`; None is a figure that cannot be given."""

    values: Mapping[str, float | None]
    is_reviewed: bool


def unblinded_reader() -> User:
    """Figures that are kept must not depend on who asked first. This reader has no review."""
    return User(pk=0)


def counted_sessions(study: Study) -> QuerySet[Session]:
    reported = [key for key, protocol in PROTOCOLS.items() if protocol.report]
    return Session.objects.filter(
        subject__study=study,
        subject__data_use=DataUse.USED,
        is_cancelled=False,
        protocol__in=reported,
    )


def outcomes_of(session: Session) -> Outcomes:
    writer: Any = writer_of(session.protocol_entry.report)
    found: Outcomes = writer.outcomes(session)
    return found


def refresh_outcomes(study: Study, most: int) -> int:
    """Work out `most` of those that are missing, and give the count of the rest."""
    missing = counted_sessions(study).filter(outcomes=None)
    for number in missing.values_list("pk", flat=True)[:most]:
        with write_transaction():
            if session := missing.select_related("subject__study").filter(pk=number).first():
                values, is_reviewed = outcomes_of(session)
                Outcome.objects.bulk_create(
                    Outcome(session=session, measure=key, value=value, is_reviewed=is_reviewed)
                    for key, value in values.items()
                )
    return missing.count()
