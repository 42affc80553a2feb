"""Comparing places for a pulse sensor, in one session or over a study."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import kinds, placement
from webapp.blood_pressure.views.sessions import back_to, files_context
from webapp.common.forms import form_page, posted
from webapp.recordings.models import Recording
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.models import Session, Study


def _context(checks: Sequence[placement.Check], access: Access) -> dict[str, Any]:
    places = placement.compare_places(checks)
    return {
        "access": access,
        "checks": checks,
        "places": places,
        "run": checks[0].row.run if checks else None,
        "chart": [
            {"name": x.name, "medianDb": x.median_db, "subjectsDb": list(x.by_subject.values())}
            for x in places
            if x.by_subject
        ],
    }


@require_safe
def study_page(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    return render(
        request, "blood_pressure/placement.html", _context(placement.study_checks(study), access)
    )


@require_safe
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk)
    if session.protocol != kinds.PLACEMENT:
        raise Http404
    context = {
        **_context(placement.checks_in([session]), access),
        **files_context(request, session),
    }
    return render(request, "blood_pressure/placement_session.html", context | {"session": session})


def places_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    if recording.session.protocol != kinds.PLACEMENT:
        raise Http404
    names, form = placement.ppg_names(recording), forms.Form(posted(request))
    stored = dict(recording.sensor_places.values_list("channel", "place"))
    for at, name in enumerate(names):
        form.fields[f"place_{at}"] = forms.CharField(
            label=f"Place of {name}", max_length=60, initial=stored.get(name, name)
        )
    return form_page(
        request,
        form,
        lambda **typed: placement.places_name(
            recording, dict(zip(names, typed.values(), strict=True))
        ),
        saved="The places were saved.",
        title=f"Where the sensors of recording {recording.pk} were",
        lead="Use the same words for a place in every session, such as “Left ear, P2”.",
        **back_to(recording.session, access),
    )
