"""Trying a profile on a recording, and what came of it."""

from functools import partial

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import form_page, posted
from webapp.pros import figures, trials
from webapp.pros.forms import BatteryForm, TrialForm
from webapp.pros.models import ProfileTrial
from webapp.recordings.models import Recording
from webapp.recordings.views import recording_context
from webapp.studies.access import Permission, fetch


def trial_create(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.ANALYSE)
    return form_page(
        request,
        TrialForm(posted(request), recording),
        partial(trials.trial_start, recording=recording, user=request.user),
        then=ProfileTrial.get_absolute_url,
        access=access,
        title=f"Try a profile on recording {recording.pk}",
        lead="It shows what a PROS device would have sent, how well that comes back, and what it "
        "would cost the battery. The recording is not changed.",
        action="Try it",
        back=recording.get_absolute_url(),
        section="pros",
    )


@require_safe
def trial_page(request: SignedInRequest, pk: int) -> HttpResponse:
    trial, access = fetch(request.user, ProfileTrial, pk)
    battery = BatteryForm(request.GET if "battery_mah" in request.GET else None)
    context = {**recording_context(trial.recording, access), "trial": trial, "battery": battery}
    if trial.report:
        rows = figures.energy_rows(trial, **(battery.cleaned_data if battery.is_valid() else {}))
        context |= {
            "overall": figures.overall(trial.report),
            "energy": rows,
            "cautions": figures.cautions(trial),
            "patterns": figures.pattern_rows(trial.report),
            "examples": figures.examples(trial.report),
        }
    return render(request, "pros/trial.html", context)


@require_safe
def trial_file(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return trials.file_download(fetch(request.user, ProfileTrial, pk, Permission.ANALYSE)[0])
