"""Whose work is whose."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from webapp.accounts.models import User
from webapp.review.blinding import hidden_work
from webapp.review.models import Assignment, AssignmentStatus, ReviewStatus
from webapp.review.services import permission_for
from webapp.studies.access import Access, Permission, visible


def require_own(assignment: Assignment, access: Access) -> None:
    if assignment.user_id != access.membership.user_id:
        raise PermissionDenied(f"This is assigned to {assignment.user}; only they can open it.")
    access.require(permission_for(assignment.duty))
    if hidden_work(assignment.user).contains(assignment):
        raise PermissionDenied("You are blinded to this recording until its new review is final.")


def queue_of(user: User) -> QuerySet[Assignment]:
    """What the person has to do, or will have once the scorers are done."""
    return visible(user, Assignment, Permission.SCORE).filter(
        user=user,
        status__in=[AssignmentStatus.OPEN, AssignmentStatus.WAITING],
        review__status=ReviewStatus.OPEN,
        review__recording__set_aside_reason="",
    )
