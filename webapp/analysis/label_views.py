"""The pages of a study's label list."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from signal_engine.scorings.tolerances import TOLERANCES
from webapp.accounts.models import SignedInRequest
from webapp.analysis.forms import LabelForm, NewLabelForm
from webapp.analysis.labels import study_labels
from webapp.analysis.models import Label
from webapp.common.forms import form_page, posted
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study


@require_safe
def label_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    context = {
        "access": access,
        "labels": study_labels(study).values(),
        "tolerances": TOLERANCES.values(),
    }
    return render(request, "analysis/labels.html", context)


def label_create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    back = reverse("analysis:labels", args=[study.pk])
    return form_page(
        request,
        NewLabelForm(posted(request)),
        Label(study=study).store,
        then=back,
        saved="The label was added.",
        access=access,
        title="New label",
        action="Add label",
        back=back,
        section="review",
    )


def label_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    label, access = fetch(request.user, Label, pk, Permission.MANAGE)
    back = reverse("analysis:labels", args=[label.study_id])
    return form_page(
        request,
        LabelForm(posted(request), instance=label),
        label.store,
        version=label.version(),
        then=back,
        saved="The label was saved.",
        access=access,
        title=f"Label “{label}”",
        back=back,
        section="review",
    )
