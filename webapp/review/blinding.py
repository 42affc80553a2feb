"""Everything that reviews hide, in one place. `studies.access` applies it to every query.

- Until a review is final, a person's work in it is for them alone, and for the verifier or
  adjudicator once all scorers have submitted. Anyone else might yet be asked to score; only a
  monitor never is, and sees it all along.
- An independent scorer, and anyone in a review that hides the machine, is blinded to the file:
  they see no other scoring of it, from any review or import, under whichever session it lies.
  That includes their own earlier parts, which hold the proposals that they were given.
- If the review hides the machine, they see no run of that file either.
- A cleaned copy and its original count as one file.
"""

from collections.abc import Callable, Mapping

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet, Run
from webapp.recordings.models import Recording
from webapp.review.models import (
    Assignment,
    AssignmentStatus,
    Duty,
    Mark,
    Mode,
    ReviewStatus,
    Submission,
)
from webapp.studies.models import InStudy, StudyRole

_HIDES_MACHINE = Q(review__hides_machine=True)
_BLINDS = _HIDES_MACHINE | Q(review__mode=Mode.INDEPENDENT, duty=Duty.SCORE)


def _own_parts(user: User) -> QuerySet[Assignment]:
    parts = Assignment.objects.filter(user=user, review__status=ReviewStatus.OPEN)
    return parts.exclude(status=AssignmentStatus.WITHDRAWN)


def _copies_of_files(user: User, which: Q) -> QuerySet[Recording]:
    source = Coalesce("review__recording__derived_from__sha256", "review__recording__sha256")
    hashes = _own_parts(user).filter(which).annotate(source=source).values("source")
    files = Recording.objects.filter(sha256__in=hashes)  # a union, since an OR would scan them all
    found = files.values_list("pk", flat=True).union(files.values_list("derivatives", flat=True))
    # Read now: mostly there are none, and SQLite limits how deeply queries may nest.
    return Recording.objects.filter(pk__in=[pk for pk in found if pk is not None])


def blinded_recordings(user: User) -> QuerySet[Recording]:
    return _copies_of_files(user, _BLINDS)


def is_blinded_to_file(user: User, sha256: str) -> bool:
    return blinded_recordings(user).filter(sha256=sha256).exists()


def hidden_work(user: User) -> QuerySet[Assignment]:
    """The assignments whose marks and sets `user` may not see. That they exist is no secret."""
    monitored = user.memberships.filter(role=StudyRole.MONITOR).values("study")
    unfinished = ~Q(review__status=ReviewStatus.FINAL)
    unfinished &= ~Q(**{f"{Assignment.study_path}__in": monitored})
    to_settle = _own_parts(user).exclude(duty=Duty.SCORE).filter(status=AssignmentStatus.OPEN)
    on_blinded_file = Q(review__recording__in=blinded_recordings(user))
    return (
        Assignment.objects.filter((unfinished & ~Q(user=user)) | on_blinded_file)
        .exclude(pk__in=_own_parts(user).values("pk"))
        .exclude(review__in=to_settle.values("review"))
    )


def hidden_from_machine(user: User) -> QuerySet[Recording]:
    """The recordings of which `user` may see nothing that the machine found."""
    return _copies_of_files(user, _HIDES_MACHINE)


def _hidden_runs(user: User) -> Q:
    return Q(recording__in=hidden_from_machine(user))


def _hidden_sets(user: User) -> Q:
    submitted = Submission.objects.filter(assignment__in=hidden_work(user))
    return (
        Q(pk__in=submitted.values("annotation_set"))
        | (Q(run__isnull=False) & _hidden_runs(user))
        | (~Q(source_sha256="") & Q(recording__in=blinded_recordings(user)))
    )


def _hidden_marks(user: User) -> Q:
    return Q(assignment__in=hidden_work(user))


HIDDEN_ROWS: Mapping[type[InStudy], Callable[[User], Q]] = {
    Run: _hidden_runs,
    AnnotationSet: _hidden_sets,
    Mark: _hidden_marks,
}
