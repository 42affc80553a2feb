"""The pages of agreement."""

from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from signal_engine.clinical.stages import STAGES
from webapp.accounts.models import SignedInRequest
from webapp.analysis.annotations import usable_sets
from webapp.recordings.models import Recording
from webapp.recordings.views import recording_context
from webapp.review.agreement import sets_compare, study_agreement
from webapp.studies.access import fetch
from webapp.studies.models import Study
from webapp.viewer.script_data import address_key
from webapp.viewer.views import chosen_rows


@require_safe
def of_recording(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk)
    sets = usable_sets(recording, request.user)
    reference = next(iter(chosen_rows(request, "reference", sets, default=sets)), None)
    others = [each for each in sets if each != reference]
    compared = next(iter(chosen_rows(request, "compared", sets, default=others)), None)
    context = {
        **recording_context(recording, access),
        "annotation_sets": sets,
        "reference": reference,
        "compared": compared,
        "choices": [("reference", reference), ("compared", compared)],
    }
    if reference and compared:
        agreement = sets_compare(reference, compared, access)
        context |= {
            "agreement": agreement,
            "stages": STAGES,
            "stage_rows": zip(STAGES, agreement.stages.table, strict=True),
            "side_by_side": urlencode([address_key(each) for each in (reference, compared)]),
        }
    return render(request, "review/recording_agreement.html", context)


@require_safe
def of_study(request: SignedInRequest, pk: int) -> HttpResponse:
    _, access = fetch(request.user, Study, pk)
    context = {"access": access, "agreements": study_agreement(access)}
    return render(request, "review/study_agreement.html", context)
