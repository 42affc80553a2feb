"""Going through a recording's candidates. The work is an assignment's, like the workstation's."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from signal_engine.seizures.detector import LOWEST_CONFIDENCE
from signal_engine.seizures.labels import OTHER_LABELS, SEIZURE_LABELS
from webapp.accounts.models import SignedInRequest
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store
from webapp.recordings.views import recording_context
from webapp.review.models import Assignment, AssignmentStatus
from webapp.review.ownership import require_own
from webapp.review.views.workstation import reopening_reason, scoring_setup
from webapp.seizures.findings import UNSEEN_NOTE
from webapp.seizures.services import triage_start
from webapp.studies.access import Permission, fetch
from webapp.viewer.script_data import clock_start_s, source_of


@require_POST
def start(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, _ = fetch(request.user, Recording, pk, Permission.ASSIGN, Permission.SCORE)
    try:
        return redirect(triage_start(recording, user=request.user))
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(recording.session)


@require_safe
def triage(request: SignedInRequest, pk: int) -> HttpResponse:
    assignment, access = fetch(request.user, Assignment, pk)
    require_own(assignment, access)
    review, recording = assignment.review, assignment.review.recording
    workstation_url = reverse("review:workstation", args=[assignment.pk])
    is_waiting = assignment.status == AssignmentStatus.WAITING
    if is_waiting or not assignment.triage_url or ready_store(recording) is None:
        return redirect(workstation_url)
    run, scoring = review.shown_run, scoring_setup(assignment, [])
    if review.created_by == request.user:
        scoring["doneUrl"] = recording.session.get_absolute_url()
    context = {
        **recording_context(recording, access),
        "assignment": assignment,
        "review": review,
        "run": run,
        "is_last_word": assignment == review.team()[-1],
        "reopened_because": reopening_reason(assignment),
        "types": SEIZURE_LABELS[1:],
        "others": OTHER_LABELS,
        "scoring": scoring,
        "triage": {
            "source": source_of(recording, recording, request.user),
            "clockStartS": clock_start_s(recording),
            "workstationUrl": workstation_url,
            "threshold": run.parameters["threshold"] if run else LOWEST_CONFIDENCE,
            "lowestConfidence": LOWEST_CONFIDENCE,
            "unseenNote": UNSEEN_NOTE,
            "seizureLabels": SEIZURE_LABELS,
            "otherLabels": OTHER_LABELS,
        },
    }
    return render(request, "seizures/triage.html", context)
