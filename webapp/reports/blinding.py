"""A report tells what was found, so whoever is blinded to a session's recording sees none."""

from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import Q, QuerySet

from webapp.accounts.models import User
from webapp.reports.models import Report, Signature
from webapp.review.blinding import blinded_recordings
from webapp.studies.models import InStudy


def blinded_sessions(user: User) -> QuerySet[Any, Any]:
    """For use as a subquery."""
    return blinded_recordings(user).values("session")


HIDDEN_ROWS: Mapping[type[InStudy], Callable[[User], Q]] = {
    Report: lambda user: Q(session__in=blinded_sessions(user)),
    Signature: lambda user: Q(report__session__in=blinded_sessions(user)),
}
