"""The session's PDF."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.utils import timezone

from webapp.accounts.models import User
from webapp.analysis.display import channels_used, parameter_rows
from webapp.audit.actor import because
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.common.formatting import day, moment, time_of_day
from webapp.mwt import wording
from webapp.mwt.cautions import cautions
from webapp.mwt.deviations import deviations
from webapp.mwt.results import ScoredTrial, SessionResult, session_result
from webapp.mwt.timeline import timelines
from webapp.reports.pdf import pdf_response
from webapp.studies.models import Session


def report_download(session: Session, user: User) -> HttpResponse:
    file_name = f"MWT_{session.owning_study}_{session.subject}_{session.date}.pdf"
    if (result := session_result(session, user)).is_blinded:
        raise PermissionDenied(
            "You are blinded to a trial of this session until its review is final."
        )
    response = pdf_response("mwt.typ", _report_data(result, user), file_name)
    with because("MWT report"):
        record(Action.DOWNLOADED, session)
    return response


def _report_data(result: SessionResult, user: User) -> dict[str, Any]:
    session, study = result.session, result.session.owning_study
    notes = [session.notes] if session.notes else []
    notes += [f"Trial {t.trial.number}: {t.trial.notes}" for t in result.trials if t.trial.notes]
    notes += [
        f"Trial {number}, {time_of_day(mark.at, study.time_zone)}: {mark.note}"
        for number, logged in result.log.items()
        for mark in logged.marks.all()
        if mark.note
    ]
    return {
        "title": session.protocol_entry.title,
        "study": {"code": study.code, "title": study.title, "is_simulated": study.is_simulated},
        "subject": session.subject.code,
        "date": day(session.date),
        "visit": session.visit,
        "is_cancelled": session.is_cancelled,
        "made": f"Made by {user.display_name} on {moment(timezone.now(), study.time_zone)}",
        "version": settings.VERSION,
        "scoring": wording.scoring_words(result),
        "credits": wording.credits(result),
        "headlines": [asdict(each) for each in wording.headlines(result)],
        "context_of_mean": wording.context_of_mean(result),
        "rows": [asdict(wording.trial_row(each, result)) for each in result.trials],
        "cautions": cautions(result),
        "notes": notes,
        "timelines": timelines(result),
        "method": wording.method(result.protocol),
        "stages": wording.stages(result),
        "epworth": wording.epworth(result),
        "deviations": deviations(result),
        "models": [run.model.card.to_dict() for run in result.runs_by_model if run.model],
        "sources": [
            {
                "trial": each.trial.number,
                "lines": list(_sources(each)),
                "sha256": each.trial.recording.sha256,
            }
            for each in result.trials
            if each.result
        ],
    }


def _sources(scored: ScoredTrial) -> Iterator[str]:
    if final := scored.final:
        submitted = moment(final.submission.submitted_at, scored.trial.owning_study.time_zone)
        yield f"{final.review}: annotation set {final.annotation_set.pk}, final since {submitted}."
    if run := scored.run:
        made = f"Run {run.pk} on recording {run.recording_id}, method {run.method_version}"
        yield f"{made}. Channels: {', '.join(channels_used(run))}."
        if run.model:
            yield f"Model {run.model}, SHA-256 {run.model.card.sha256[:16]}…"
        yield "; ".join(f"{label}: {value}" for label, value in parameter_rows(run)) + "."
