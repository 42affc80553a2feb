"""A person's queue, and the page on which they score."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from signal_engine.clinical.stages import EPOCH_S, STAGES
from webapp.accounts.models import SignedInRequest
from webapp.analysis.annotations import usable_sets
from webapp.analysis.models import AnnotationSet
from webapp.common.forms import number_in_query
from webapp.common.listing import list_rows
from webapp.review.models import Assignment, AssignmentStatus, Duty
from webapp.review.ownership import queue_of, require_own
from webapp.studies.access import fetch
from webapp.viewer.script_data import Lane
from webapp.viewer.views import lane_of, viewer_context


@require_safe
def queue(request: SignedInRequest) -> HttpResponse:
    listing = list_rows(
        request,
        queue_of(request.user),
        search_in=[
            "review__recording__session__subject__code",
            f"{Assignment.study_path}__code",
            "duty",
            "review__mode",
        ],
        sort_by={
            "recording": "review__recording",
            "subject": "review__recording__session__subject__code",
            "length": "review__recording__duration_s",
            "duty": "duty",
            "due": "review__due_on",
        },
        default_sort="due",
    )
    submitted = Assignment.objects.filter(pk=number_in_query(request, "submitted"))
    context = {
        "listing": listing,
        "submitted": submitted.filter(user=request.user, status=AssignmentStatus.SUBMITTED).first(),
    }
    return render(request, "review/queue.html", context)


@require_safe
def workstation(request: SignedInRequest, pk: int) -> HttpResponse:
    assignment, access = fetch(request.user, Assignment, pk)
    require_own(assignment, access)
    review = assignment.review
    if assignment.status == AssignmentStatus.WAITING:
        return redirect(review)
    sets = usable_sets(review.recording, request.user)
    rivals = [
        (scorer, submitted)
        for scorer in (review.scorers() if assignment.duty == Duty.ADJUDICATE else ())
        if (submitted := scorer.submitted_set()) in sets
    ]
    lanes = [
        Lane(f"{number} · {scorer.user.display_name}", submitted)
        for number, (scorer, submitted) in enumerate(rivals, start=1)
    ]
    lanes += [lane_of(each) for each in sets if each.is_from_own_file]
    lanes += [lane_of(each) for each in sets if each.run and each.run == review.shown_run]
    context = {
        **viewer_context(request, review.recording, access, lanes),
        "assignment": assignment,
        "review": review,
        "run": review.shown_run,
        "stages": STAGES,
        "rivals": [scorer for scorer, _ in rivals],
        "is_last_word": assignment.status == AssignmentStatus.OPEN
        and assignment == review.team()[-1],
        "reopened_because": reopening_reason(assignment),
        "scoring": scoring_setup(assignment, [scorer.pk for scorer, _ in rivals]),
    }
    return render(request, "review/workstation.html", context)


def reopening_reason(assignment: Assignment) -> str:
    earlier = AnnotationSet.objects.filter(submission__assignment=assignment).order_by("pk").last()
    return earlier.withdrawn_reason if earlier else ""


def scoring_setup(assignment: Assignment, rivals: list[int]) -> dict[str, Any]:
    review = assignment.review
    return {
        # The time tells apart installations that are reached at one address.
        "storageKey": f"auricle.{assignment.pk}.{review.created_at.timestamp():.0f}",
        "username": assignment.user.username,
        "duty": assignment.duty,
        "rivals": rivals,
        "epochS": EPOCH_S,
        "epochOriginS": review.epoch_origin_s,
        "marksUrl": reverse("api:assignment-marks", args=[assignment.pk]),
        "submitUrl": reverse("api:assignment-submit", args=[assignment.pk]),
        "doneUrl": f"{reverse('review:queue')}?submitted={assignment.pk}",
    }
