"""Totals over a whole study, which in a large one are not worked out for every page."""

from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache

from webapp.studies.models import Study

LARGE_FROM_SUBJECTS, KEPT_S = 500, 60

_Totals = TypeVar("_Totals")


def is_large(study: Study) -> bool:
    return study.subjects.all()[LARGE_FROM_SUBJECTS - 1 :].exists()


def recent_totals(
    study: Study,
    name: str,
    work_out: Callable[[], _Totals],
    is_whole: Callable[[_Totals], bool] = bool,
) -> _Totals:
    """They must be the same for every reader who asks by this `name`."""
    if not is_large(study):
        return work_out()
    totals: _Totals | None = cache.get(key := f"totals-{study.pk}-{name}")
    if totals is None:
        totals = work_out()
        if is_whole(totals):
            cache.set(key, totals, KEPT_S)
    return totals
