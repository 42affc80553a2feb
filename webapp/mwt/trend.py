"""A subject's MWT figures from visit to visit."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from signal_engine.clinical.mwt import Outcome
from webapp.accounts.models import SignedInRequest
from webapp.common.formatting import day
from webapp.mwt import wording
from webapp.mwt.deviations import deviations
from webapp.mwt.results import SessionResult, session_result
from webapp.studies.access import fetch
from webapp.studies.models import Subject


@require_safe
def trend_page(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk)
    sessions = subject.sessions.filter(protocol="mwt", is_cancelled=False).order_by("date", "pk")
    everything = (session_result(session, request.user) for session in sessions)
    results = [each for each in everything if each.trials]
    measures = {(each.protocol.trial_length_min, each.protocol.onset_rule) for each in results}
    runs = {run.model_id: run for each in results for run in each.runs_by_model}
    context = {
        "access": access,
        "subject": subject,
        "rows": [
            (each, wording.scoring_words(each), wording.epworth(each), len(deviations(each)))
            for each in results
        ],
        "runs_by_model": runs.values(),
        "notices": ["These visits differ in trial length or onset rule, so their latencies do too."]
        * (len(measures) > 1),
        "visits": [_visit(each) for each in results],
    }
    return render(request, "mwt/trend.html", context)


def _visit(result: SessionResult) -> dict[str, Any]:
    mean_s = result.mean_sleep_latency_s
    return {
        "title": day(result.session.date),
        "length_min": result.protocol.trial_length_min,
        "mean_min": None if mean_s is None else mean_s / 60,
        "trials": [
            {
                "number": each.trial.number,
                "latency_min": each.result.sleep_latency_s / 60,
                "stayed_awake": each.result.outcome is Outcome.STAYED_AWAKE,
            }
            for each in result.trials
            if each.result and each.result.sleep_latency_s is not None
        ],
    }
