"""A study's models: their cards, and which one is in use."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_safe

from signal_engine.microsleep import model_card
from webapp.accounts.models import SignedInRequest
from webapp.analysis import model_registry
from webapp.analysis.models import StudyModel
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.common.listing import list_rows
from webapp.jobs.models import JobStatus
from webapp.learning import adding, downloads, reruns
from webapp.learning.forms import AddModelForm
from webapp.studies.access import Access, Permission, fetch, unhidden
from webapp.studies.models import Study

_RECENT_COUNT = 5
_FROM_NOW_ON = "New runs will use it. Earlier results keep their model until you rerun the study."


@require_safe
def model_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    turns = model_registry.models_in_turn(study)
    trainings = unhidden(request.user, study.trainings.select_related("job__created_by"))
    activations = study.activations.select_related("model", "created_by").order_by("-pk")
    context = {
        "access": access,
        "active": turns[-1],
        "default": model_card(),
        "card": turns[-1].card if turns[-1] else model_card(),
        "can_roll_back": len(turns) > 1,
        "activations": activations[:_RECENT_COUNT],
        "backlog": reruns.backlog(study, turns[-1]),
        "hidden_count": study.trainings.count() - trainings.count(),
        "trainings": trainings.order_by("-pk")[:_RECENT_COUNT],
        "listing": list_rows(
            request,
            study.models.filter(kind=model_registry.SLEEP_SCORER).select_related(
                "snapshot", "created_by"
            ),
            search_in=["title", "source", "created_by__username"],
            sort_by={"name": "title", "source": "source", "added": "pk"},
            default_sort="-added",
        ),
    }
    return render(request, "learning/models.html", context)


@require_safe
def model_page(request: SignedInRequest, pk: int) -> HttpResponse:
    model, access = fetch(request.user, StudyModel, pk)
    trainings = unhidden(request.user, model.trainings.select_related("job__created_by"))
    context = {
        "access": access,
        "model": model,
        "card": model.card,
        "is_active": model == model_registry.active_model(access.study),
        "trainings": trainings.order_by("-pk"),
        "hidden_count": model.trainings.count() - trainings.count(),
    }
    return render(request, "learning/model.html", context)


@require_safe
def model_weights(request: SignedInRequest, pk: int) -> HttpResponse:
    return downloads.weights_download(fetch(request.user, StudyModel, pk, Permission.MANAGE)[0])


@require_safe
def model_card_file(request: SignedInRequest, pk: int) -> HttpResponse:
    return downloads.card_download(fetch(request.user, StudyModel, pk)[0])


def model_add(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    return form_page(
        request,
        AddModelForm(posted(request), request.FILES or None),
        partial(adding.model_add, study=study, user=request.user),
        **_form_context(access, then=StudyModel.get_absolute_url),
        saved="The model was checked and added. It is not in use until you activate it.",
        title="Add a model",
        action="Add model",
    )


def model_activate(request: SignedInRequest, pk: int) -> HttpResponse:
    model, access = fetch(request.user, StudyModel, pk, Permission.MANAGE)
    if model.kind != model_registry.SLEEP_SCORER:
        raise Http404
    return _activation_page(request, access, model)


def default_activate(request: SignedInRequest, pk: int) -> HttpResponse:
    return _activation_page(request, fetch(request.user, Study, pk, Permission.MANAGE)[1], None)


def _activation_page(
    request: SignedInRequest, access: Access, model: StudyModel | None
) -> HttpResponse:
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(model_registry.model_activate, study=access.study, model=model, user=request.user),
        **_form_context(access),
        saved="The model is now in use.",
        title=f"Activate {model or 'the default model'}",
        lead=_consequences(access.study, model),
        action="Activate",
    )


def roll_back(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    previous = model_registry.models_in_turn(study)[-2:][0]
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(model_registry.model_roll_back, study=study, user=request.user),
        **_form_context(access),
        version=str(study.activations.count()),
        saved="The earlier model is in use again.",
        title=f"Roll back to {previous or 'the default model'}",
        lead=_consequences(study, previous),
        action="Roll back",
    )


def rerun(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)

    def start() -> None:
        count = len(reruns.study_rerun(study=study, user=request.user))
        messages.success(request, f"{count or 'No'} run{pluralize(count, ' was,s were')} started.")

    active = model_registry.active_model(study)
    count = len(reruns.backlog(study, active).behind)
    return form_page(
        request,
        forms.Form(posted(request)),
        start,
        **_form_context(access),
        version=str(study.activations.count()),
        title=f"Rerun with {active or 'the default model'}",
        lead="Automatic results and their reports will come from the new runs. Earlier runs are "
        "kept, open reviews keep their proposals, and final scorings do not change.",
        action=f"Rerun {count} recording{pluralize(count)}",
    )


def _consequences(study: Study, model: StudyModel | None) -> str:
    evidence = (model.card if model else model_card()).evidence
    texts = [f"Its evidence is “{evidence}”, and every result will say so."]
    if model and not model.trainings.filter(job__status=JobStatus.DONE).exists():
        texts.append("It has not been tested on this study's reviews.")
    if model and (needs := model.lacks(())):
        count = len(reruns.backlog(study, model).unfit)
        lacking = f"{count or 'no'} recording{pluralize(count, ' lacks,s lack')}"
        texts.append(f"It cannot score without {needs}, which {lacking} so far.")
    return " ".join([*texts, _FROM_NOW_ON])


def _form_context(access: Access, **changes: Any) -> dict[str, Any]:
    back = reverse("learning:models", args=[access.study.pk])
    return {"then": back, "back": back, "access": access, "section": "learning", **changes}
