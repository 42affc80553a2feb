from functools import partial

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from signal_engine.blood_pressure.card import method_card
from signal_engine.core.model import shipped_card
from signal_engine.recovery import prior
from signal_engine.registry import ANALYSES
from signal_engine.spectra import BANDS_HZ
from webapp.accounts.models import SignedInRequest
from webapp.analysis import annotations, display, services
from webapp.analysis.forms import ParametersForm
from webapp.analysis.models import Event, Explanation, Run
from webapp.analysis.quality import quality_strips
from webapp.common.forms import form_page, posted
from webapp.common.listing import Listing, list_rows
from webapp.recordings.models import Recording
from webapp.recordings.views import recording_context
from webapp.studies.access import Permission, fetch, is_blinded_to_file, unhidden


@require_safe
def recording_page(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk)
    imported = unhidden(request.user, annotations.imported_sets(recording))
    context = {
        **recording_context(recording, access),
        "runs": unhidden(request.user, services.runs_newest_first(recording)),
        "annotation_sets": [(each, annotations.mismatches(each)) for each in imported],
        "is_blinded": is_blinded_to_file(request.user, recording.sha256),
        "analyses": services.analyses_for(recording),
    }
    return render(request, "analysis/recording.html", context)


def run_start(request: SignedInRequest, pk: int, kind: str) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.ANALYSE)
    if kind not in ANALYSES:
        raise Http404
    previous = services.runs_newest_first(recording, kind).first()
    return form_page(
        request,
        ParametersForm(
            posted(request), analysis=ANALYSES[kind], recording=recording, previous=previous
        ),
        partial(services.run_start, recording=recording, kind=kind, user=request.user),
        then=Run.get_absolute_url,
        access=access,
        title=f"{ANALYSES[kind].title} of recording {recording.pk}",
        lead="Earlier runs are kept. Until a review is final, results come from the newest run."
        if kind == recording.session.protocol_entry.analysis
        else ANALYSES[kind].model_card().purpose,
        action="Start run",
        back=recording.get_absolute_url(),
        template="analysis/run_form.html",
        kind=kind,
        session=recording.session,
        section="recordings",
    )


@require_safe
def run_page(request: SignedInRequest, pk: int) -> HttpResponse:
    run, access = fetch(request.user, Run, pk)
    explanation = Explanation.objects.filter(run=run).first()
    context = {
        **recording_context(run.recording, access),
        "run": run,
        "listing": list_events(request, run.events()),
        "summary": display.summary_rows(run),
        "quality": quality_strips(run),
        "channels": display.channels_used(run),
        "parameters": display.parameter_rows(run),
        "charts": explanation.charts if explanation else [],
        "changes": display.change_rows(explanation),
        "bands": BANDS_HZ,
        "viewer_url": display.viewer_url(run),
    }
    return render(request, "analysis/run.html", context)


def list_events(request: SignedInRequest, events: QuerySet[Event]) -> Listing:
    return list_rows(
        request,
        events,
        search_in=["label", "comment"],
        sort_by={
            "onset": "onset_s",
            "duration": "duration_s",
            "label": "label",
            "confidence": "confidence",
        },
        default_sort="onset",
    )


@require_safe
def run_model(request: SignedInRequest, pk: int) -> HttpResponse:
    run, access = fetch(request.user, Run, pk)
    if run.model is None:
        raise Http404
    context = {"access": access, "run": run, "cards": [run.model.card]}
    return render(request, "analysis/models.html", context)


@require_safe
def shipped_models(request: SignedInRequest) -> HttpResponse:
    cards = [
        card
        for analysis in ANALYSES.values()
        for card in [*map(shipped_card, analysis.shipped_models)] or [analysis.model_card()]
    ]
    cards += [method_card(is_in_ear=False), shipped_card(prior.MODEL_NAME)]
    return render(request, "analysis/models.html", {"cards": cards})
