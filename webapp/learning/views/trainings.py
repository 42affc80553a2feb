"""Asking for a training or a test, and reading what came of it."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis.model_registry import active_model
from webapp.common.forms import form_page, number_in_query, posted
from webapp.common.listing import list_rows
from webapp.learning import results, trainings
from webapp.learning.forms import TestingForm, TrainingForm
from webapp.learning.models import Training, recipe_from
from webapp.review.models import Submission
from webapp.review.results import final_sets
from webapp.studies.access import Access, Permission, fetch, unhidden
from webapp.studies.models import Study


@require_safe
def training_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    listing = list_rows(
        request,
        unhidden(request.user, study.trainings.select_related("job__created_by")),
        search_in=["description", "job__status", "job__created_by__username"],
        sort_by={"number": "pk", "what": "description", "status": "job__status"},
        default_sort="-number",
    )
    return render(request, "learning/trainings.html", {"access": access, "listing": listing})


def training_create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    sets = unhidden(request.user, final_sets(study))

    def start(annotation_sets: Any, **fields: Any) -> Training:
        return trainings.training_start(
            study=study,
            annotation_sets=annotation_sets,
            recipe=recipe_from(fields),
            user=request.user,
        )

    return form_page(
        request,
        TrainingForm(posted(request), sets=sets),
        start,
        title="Train a model",
        lead="Each subject is scored by a model fitted on the others, beside the model in use. "
        "Nothing changes until you activate the result.",
        action="Start training",
        **_form_context(access, has_sets=sets.exists()),
    )


def testing_create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    sets = unhidden(request.user, final_sets(study))
    initial = {"model": number_in_query(request, "model") or None}
    return form_page(
        request,
        TestingForm(posted(request), study=study, sets=sets, initial=initial),
        partial(trainings.testing_start, study=study, user=request.user),
        title="Test a model",
        lead="The model scores each recording as it is, beside the model in use.",
        action="Start test",
        **_form_context(access, has_sets=sets.exists()),
    )


def _form_context(access: Access, *, has_sets: bool) -> dict[str, Any]:
    return {
        "then": Training.get_absolute_url,
        "template": "learning/training_form.html",
        "access": access,
        "has_sets": has_sets,
        "back": reverse("learning:models", args=[access.study.pk]),
        "section": "learning",
    }


@require_safe
def training_page(request: SignedInRequest, pk: int) -> HttpResponse:
    training, access = fetch(request.user, Training, pk)
    submissions = (
        Submission.objects.filter(annotation_set__in=training.sets.values("annotation_set"))
        .select_related("annotation_set", "assignment__review__recording__session__subject")
        .order_by("assignment__review__recording")
    )
    evaluations, active = training.evaluations, active_model(access.study)
    asked = request.GET.get("test")
    shown = next((x for x in evaluations if x["split"] == asked), next(iter(evaluations), None))
    context = {
        "access": access,
        "training": training,
        "is_active": training.model == active,
        "submissions": submissions,
        "steered_count": sum(not each.was_machine_hidden for each in submissions),
        "tests": [(x["split"], results.split_label(x), x is shown) for x in evaluations],
        **(results.evaluation_context(training, shown, active) if shown else {}),
    }
    return render(request, "learning/training.html", context)
