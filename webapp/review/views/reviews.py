"""Assigning recordings, and following their reviews."""

from functools import partial
from typing import Any

from django.db.models import Count, Min, Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.analysis.models import AnnotationSet
from webapp.audit.trail import write_transaction
from webapp.common.forms import ReasonForm, form_page, number_in_query, posted
from webapp.common.listing import list_rows
from webapp.recordings.models import Recording
from webapp.review import services
from webapp.review.forms import AssignForm, HandOverForm, NewScorerForm
from webapp.review.models import Assignment, AssignmentStatus, Duty, Review, ReviewStatus
from webapp.studies.access import Access, Permission, fetch, unhidden
from webapp.studies.models import Study
from webapp.studies.protocols import PROTOCOLS
from webapp.studies.totals import recent_totals

_RECORDINGS_OFFERED = 200
_WITH_PEOPLE = Prefetch("assignments", Assignment.objects.select_related("user"))


@require_safe
def review_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    reviews = Review.objects.filter(**{Review.study_path: study})
    listing = list_rows(
        request,
        reviews.prefetch_related(Review.study_path, _WITH_PEOPLE).distinct(),
        search_in=[
            "recording__session__subject__code",
            "mode",
            "status",
            "assignments__user__username",
        ],
        sort_by={
            "number": "id",
            "subject": "recording__session__subject__code",
            "mode": "mode",
            "due": "due_on",
            "status": "status",
        },
        default_sort="-number",
    )
    to_do = Assignment.objects.filter(
        review__in=reviews.filter(status=ReviewStatus.OPEN, recording__set_aside_reason=""),
        status=AssignmentStatus.OPEN,
    )
    backlog = to_do.values("user__username").annotate(
        count=Count("pk"), due_on=Min("review__due_on")
    )
    context = {
        "access": access,
        "listing": listing,
        **recent_totals(study, "reviews", lambda: _totals(study, reviews)),
        "backlog": backlog.order_by("user__username"),
    }
    return render(request, "review/list.html", context)


def _totals(study: Study, reviews: QuerySet[Review]) -> dict[str, Any]:
    by_status = {status: Count("pk", filter=Q(status=status)) for status in ReviewStatus.values}
    return {
        "counts": reviews.aggregate(**by_status),
        "unassigned_count": _unassigned(study).count(),
    }


def _assignable(study: Study) -> QuerySet[Recording]:
    recordings = Recording.objects.filter(session__subject__study=study).exclude(confirmed_at=None)
    scored = [key for key, protocol in PROTOCOLS.items() if protocol.is_scored]
    return recordings.filter(session__protocol__in=scored).exclude(
        reviews__status=ReviewStatus.OPEN
    )


def _unassigned(study: Study) -> QuerySet[Recording]:
    return _assignable(study).filter(derived_from=None).exclude(reviews__status=ReviewStatus.FINAL)


def review_create(request: SignedInRequest, pk: int) -> HttpResponse:
    """With `?session=` or `?recording=`, only those are offered, and ticked."""
    study, access = fetch(request.user, Study, pk, Permission.ASSIGN)
    offered, ticked = _unassigned(study), []
    for key, field in (("session", "session"), ("recording", "pk")):
        if number := number_in_query(request, key):
            offered = _assignable(study).filter(**{field: number})
            fresh = offered if key == "recording" else offered & _unassigned(study)
            ticked = list(fresh.values_list("pk", flat=True))
    oldest = list(offered.order_by("pk").values_list("pk", flat=True)[:_RECORDINGS_OFFERED])
    recordings = Recording.objects.filter(pk__in=oldest).select_related("session__subject")

    @write_transaction()
    def start(recordings: list[Recording], **fields: Any) -> list[Review]:
        return [
            services.review_start(recording=each, user=request.user, **fields)
            for each in recordings
        ]

    back = reverse("review:list", args=[study.pk])
    return form_page(
        request,
        AssignForm(
            posted(request),
            study=study,
            recordings=recordings.order_by("pk"),
            initial={"recordings": ticked},
        ),
        start,
        then=lambda reviews: reviews[0].get_absolute_url() if len(reviews) == 1 else back,
        saved="The work is now in the scorers' queues.",
        access=access,
        title="Assign recordings",
        lead="" if oldest else "No confirmed recording here is waiting for a review.",
        action="Assign",
        back=back,
        section="review",
    )


@require_safe
def review_page(request: SignedInRequest, pk: int) -> HttpResponse:
    review, access = fetch(request.user, Review, pk)
    submitted = AnnotationSet.objects.filter(submission__assignment__review=review)
    sets = unhidden(request.user, submitted).select_related("author", "submission")
    team = review.team()
    withdrawn = review.assignments.filter(status=AssignmentStatus.WITHDRAWN).order_by("pk")
    context = {
        "access": access,
        "review": review,
        "recording": review.recording,
        "session": review.recording.session,
        "assignments": [*team, *withdrawn],
        "unable": [
            each
            for each in team
            if each.status != AssignmentStatus.SUBMITTED
            and not services.people_for(each.duty, access.study).contains(each.user)
        ],
        "takes_more_scorers": team[-1].duty == Duty.ADJUDICATE,
        "annotation_sets": sets.annotate(event_count=Count("events")).order_by("-pk"),
    }
    return render(request, "review/review.html", context)


def _about(review: Review, access: Access) -> dict[str, Any]:
    url = review.get_absolute_url()
    return {"then": url, "back": url, "access": access, "section": "review"}


def review_cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    review, access = fetch(request.user, Review, pk, Permission.ASSIGN)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(services.review_cancel, review, user=request.user),
        saved="The review was cancelled.",
        title=f"Cancel review {review.pk}",
        lead="It leaves everyone's queue. The work in it is kept, but never counts.",
        action="Cancel the review",
        is_destructive=True,
        **_about(review, access),
    )


def scorer_add(request: SignedInRequest, pk: int) -> HttpResponse:
    review, access = fetch(request.user, Review, pk, Permission.ASSIGN)
    return form_page(
        request,
        NewScorerForm(posted(request), review=review),
        partial(services.scorer_add, review),
        saved="The scorer was added.",
        title=f"Add a scorer to review {review.pk}",
        lead="The adjudicator waits until they too have submitted.",
        action="Add scorer",
        **_about(review, access),
    )


def assignment_hand_over(request: SignedInRequest, pk: int) -> HttpResponse:
    assignment, access = fetch(request.user, Assignment, pk, Permission.ASSIGN)
    return form_page(
        request,
        HandOverForm(posted(request), review=assignment.review, duty=assignment.duty),
        partial(services.assignment_hand_over, assignment, user=request.user),
        saved="The assignment was handed over.",
        title=f"Hand over the part of {assignment.user.display_name}",
        lead="What they have done so far is kept, but does not count.",
        action="Hand over",
        **_about(assignment.review, access),
    )


def assignment_reopen(request: SignedInRequest, pk: int) -> HttpResponse:
    assignment, access = fetch(request.user, Assignment, pk, Permission.ADJUDICATE)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(services.assignment_reopen, assignment),
        saved="The scoring was reopened.",
        title=f"Reopen the scoring by {assignment.user.display_name}",
        lead="It goes back to their queue with your reason. The submitted set is kept, but this "
        "review gives no results until it is final again.",
        action="Reopen",
        **_about(assignment.review, access),
    )
