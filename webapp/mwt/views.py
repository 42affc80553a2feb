from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest, User
from webapp.audit.actor import because
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.imports.models import UploadStatus
from webapp.mwt import services, wording
from webapp.mwt.cautions import cautions
from webapp.mwt.deviations import deviations
from webapp.mwt.forms import TrialForm, extent
from webapp.mwt.models import Trial
from webapp.mwt.results import session_result
from webapp.mwt.selectors import next_trial_number
from webapp.mwt.timeline import timelines
from webapp.recordings.models import Recording
from webapp.reports.downloads import report_download
from webapp.reports.services import unsaved_draft
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.models import Session


def fetch_session(user: User, pk: int) -> tuple[Session, Access]:
    session, access = fetch(user, Session, pk)
    if session.protocol != "mwt":
        raise Http404
    return session, access


@require_safe
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request.user, pk)
    result = session_result(session, request.user)
    context = {
        "access": access,
        "session": session,
        "result": result,
        "headlines": wording.headlines(result),
        "context_of_mean": wording.context_of_mean(result),
        "rows": [(scored, wording.trial_row(scored, result)) for scored in result.trials],
        "cautions": cautions(result),
        "scoring": wording.scoring_words(result),
        "credits": wording.credits(result),
        "method": wording.method(result.protocol),
        "stages": wording.stages(result),
        "epworth": wording.epworth(result),
        "deviations": deviations(result),
        "timelines": timelines(result),
        "uploads": session.uploads.exclude(status=UploadStatus.IMPORTED).order_by("pk"),
        "recordings": session.recordings.select_related("preparation").order_by("pk"),
    }
    return render(request, "mwt/session.html", context)


@require_safe
def session_report(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request.user, pk)
    return report_download(unsaved_draft(access.study, session), access)


def trial_add(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    session, _ = fetch_session(request.user, recording.session_id)
    trial = Trial(session=session, recording=recording, number=next_trial_number(session))
    return _trial_form(request, trial, access, title=f"New trial in recording {recording.pk}")


def trial_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    trial, access = fetch(request.user, Trial, pk, Permission.COLLECT)
    hint = ""
    if (
        trial.lights_out_s is None
        and (noted_s := services.noted_lights_out_s(trial.recording)) is not None
    ):
        trial.lights_out_s = noted_s
        hint = " Lights-out is filled in from its annotations; check it and save."
    return _trial_form(request, trial, access, title=str(trial), hint=hint)


def _trial_form(
    request: SignedInRequest, trial: Trial, access: Access, title: str, hint: str = ""
) -> HttpResponse:
    return form_page(
        request,
        TrialForm(posted(request), trial=trial),
        partial(services.trial_save, trial),
        version=trial.version(),
        then=trial.session.get_absolute_url(),
        saved="The trial was saved.",
        access=access,
        title=title,
        lead=extent(trial.recording) + hint,
        back=trial.session.get_absolute_url(),
        remove_url=trial.pk and reverse("mwt:trial_remove", args=[trial.pk]),
        section="sessions",
    )


def trial_remove(request: SignedInRequest, pk: int) -> HttpResponse:
    trial, access = fetch(request.user, Trial, pk, Permission.COLLECT)

    def remove(reason: str) -> None:
        with because(reason):
            services.trial_remove(trial)

    return form_page(
        request,
        ReasonForm(posted(request)),
        remove,
        then=trial.session.get_absolute_url(),
        saved="The trial was removed.",
        access=access,
        title=f"Remove trial {trial.number}",
        lead="It stops counting towards the session's results. Its recording is kept.",
        action="Remove trial",
        is_destructive=True,
        back=trial.session.get_absolute_url(),
        section="sessions",
    )
