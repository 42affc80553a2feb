"""A session's trials, as recorded and as logged at the bedside."""

from itertools import count

from django.db.models import QuerySet

from webapp.mwt.models import LoggedTrial, Trial
from webapp.studies.models import Session


def counted_trials(session: Session) -> QuerySet[Trial]:
    return session.mwt_trials.filter(is_set_aside=False)


def logged_trials(session: Session) -> QuerySet[LoggedTrial]:
    return session.mwt_log.filter(void_reason="")


def next_trial_number(session: Session) -> int:
    taken = set(counted_trials(session).values_list("number", flat=True))
    return next(number for number in count(1) if number not in taken)
