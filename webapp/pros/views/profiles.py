"""A study's profiles and recognisers."""

from dataclasses import replace
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from signal_engine.core.model import shipped_card
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.profiles import DEFAULT_PROFILE, PROFILES, Profile
from webapp.accounts.models import SignedInRequest
from webapp.common.forms import form_page, number_in_query, posted
from webapp.common.listing import list_rows
from webapp.pros import trainings
from webapp.pros.figures import pattern_name
from webapp.pros.forms import ProfileForm, TrainingForm
from webapp.pros.models import ProfileTrial, StudyProfile, recognisers_of
from webapp.studies.access import Access, Permission, fetch, unhidden, visible
from webapp.studies.models import Study

_RECENT_COUNT = 5


@require_safe
def overview(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    own = [(each.to_engine(), each) for each in study.pros_profiles.order_by("name")]
    trials = visible(request.user, ProfileTrial).filter(**{ProfileTrial.study_path: study})
    recent = unhidden(request.user, study.pattern_trainings.select_related("job", "model"))
    context = {
        "access": access,
        "profiles": [*own, *((each, None) for each in PROFILES.values())],
        "recognisers": [
            (pattern_name(each), shipped_card(each.model_name), recognisers_of(study, each))
            for each in Pattern
        ],
        "trainings": recent.order_by("-pk")[:_RECENT_COUNT],
        "listing": list_rows(
            request,
            trials.select_related("job").defer("report"),
            search_in=["recording__session__subject__code", "settings__name"],
            sort_by={"number": "pk", "recording": "recording"},
            default_sort="-number",
        ),
    }
    return render(request, "pros/overview.html", context)


def profile_create(request: SignedInRequest, pk: int) -> HttpResponse:
    """With `?from=` it starts from a shipped profile; with `?trial=`, from a trial's findings."""
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    start, recognisers = PROFILES.get(request.GET.get("from", ""), DEFAULT_PROFILE), {}
    if number := number_in_query(request, "trial"):
        trial, _ = fetch(request.user, ProfileTrial, number)
        if trial.owning_study != study:
            raise Http404
        start, recognisers = _with_best_bases(trial), trial.recognisers
    return form_page(
        request,
        ProfileForm(posted(request), study, start, "", recognisers),
        StudyProfile(study=study).store,
        saved="The profile was added.",
        title="New profile",
        action="Add profile",
        template="pros/profile_form.html",
        **_about(access),
    )


def _with_best_bases(trial: ProfileTrial) -> Profile:
    searched = (each for each in trial.report.get("patterns", ()) if each["wavelets"])
    best = {each["pattern"]: each["wavelets"][0][0] for each in searched}
    rules = (replace(x, basis=best.get(x.pattern, x.basis)) for x in trial.profile.rules)
    return replace(trial.profile, rules=tuple(rules))


def profile_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    profile, access = fetch(request.user, StudyProfile, pk, Permission.MANAGE)
    start = (profile.to_engine(), profile.name, profile.recognisers)
    return form_page(
        request,
        ProfileForm(posted(request), access.study, *start),
        profile.store,
        version=profile.version(),
        saved="The profile was saved.",
        title=f"Profile “{profile}”",
        lead="Earlier trials keep the settings that they ran with.",
        template="pros/profile_form.html",
        **_about(access),
    )


@require_safe
def profile_file(request: SignedInRequest, pk: int) -> HttpResponse:
    profile, access = fetch(request.user, StudyProfile, pk)
    response = JsonResponse(profile.to_engine().to_dict(), json_dumps_params={"indent": 2})
    disposition = content_disposition_header(True, f"{access.study}_profile{profile.pk}.json")
    response["Content-Disposition"] = disposition or ""
    return response


def training_create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    sets = trainings.offered_sets(study, request.user)
    return form_page(
        request,
        TrainingForm(posted(request), sets),
        partial(trainings.training_start, study=study, user=request.user),
        saved="The training has started. A profile can use its recogniser once it is done.",
        title="Train a recogniser",
        lead="It learns from the events in final reviews of monitoring sessions, and is tested on "
        "subjects left out." + ("" if sets else " No such review is final yet."),
        action="Start training",
        **_about(access),
    )


def _about(access: Access) -> dict[str, Any]:
    url = reverse("pros:overview", args=[access.study.pk])
    return {"then": url, "back": url, "access": access, "section": "pros"}
