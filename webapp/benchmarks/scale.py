"""Lists and dashboards in a large study, beside the same pages at a tenth of its size."""

import time
from dataclasses import dataclass
from statistics import median
from typing import Any

from django.core.cache import cache
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from signal_engine.core.errors import InputError
from webapp.accounts.services import user_create
from webapp.benchmarks.large_study import add_subjects, design
from webapp.jobs.sweep import keep_statistics
from webapp.studies.services import study_create

PAGES = {
    "Home": "/",
    "Studies": "/studies/",
    "Overview": "/studies/1/",
    "Outcomes": "/studies/1/outcomes/",
    "Subjects": "/studies/1/subjects/",
    "A subject": "/subjects/1/",
    "Calendar": "/studies/1/calendar/",
    "Sessions": "/studies/1/sessions/",
    "Recordings": "/studies/1/recordings/",
    "Reviews": "/studies/1/reviews/",
    "My queue": "/queue/",
    "Casebook": "/studies/1/casebook/",
    "Reports": "/studies/1/reports/",
    "Audit trail": "/studies/1/audit/",
    "Search": "/studies/1/search/?q=S-00007",
    "API: recordings": "/api/v1/recordings/?study=1",
    "API: events": "/api/v1/runs/1/events/",
}


@dataclass(frozen=True)
class PageCost:
    """`first_s` is of the first request after the study has grown, and `time_s` a median."""

    first_s: float
    time_s: float
    query_count: int


def measure_pages(subject_count: int, rounds: int) -> dict[str, list[PageCost]]:
    """By page: at a tenth of the size, and at the whole."""
    user = user_create(username="benchmark")
    design(study := study_create(creator=user, code="B", title="Benchmark"))
    (client := Client(headers={"Host": "localhost"})).force_login(user)
    costs: dict[str, list[PageCost]] = {name: [] for name in PAGES}
    for count in (subject_count // 10, subject_count - subject_count // 10):
        add_subjects(study, user, count)
        keep_statistics()
        if not costs["Home"]:
            for path in PAGES.values():
                _timed(client, path)  # loads its code and templates
        cache.clear()
        for name, path in PAGES.items():
            first_s, *times_s = (_timed(client, path) for _ in range(1 + rounds))
            with CaptureQueriesContext(connection) as queries:
                _timed(client, path)
            costs[name].append(PageCost(first_s, median(times_s), len(queries)))
    return costs


def _timed(client: Any, path: str) -> float:
    began_s = time.perf_counter()
    if (status := client.get(path).status_code) != 200:
        raise InputError(f"{path} answered {status}.")
    return time.perf_counter() - began_s
