"""A review from its assignment to its final set."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.utils.module_loading import import_string

from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.recording import TIME_TOLERANCE_S
from signal_engine.seizures.labels import SEIZURE_LABELS
from webapp.accounts.models import User
from webapp.analysis.annotations import annotation_set_create, annotation_set_withdraw
from webapp.analysis.models import Label
from webapp.analysis.services import current_run
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.common.formatting import elapsed
from webapp.recordings.models import Recording, of_same_signal
from webapp.review.blinding import is_blinded_to_file
from webapp.review.editing import why_locked
from webapp.review.models import (
    Assignment,
    AssignmentStatus,
    Duty,
    Mark,
    Mode,
    Review,
    ReviewStatus,
    Submission,
    Verdict,
)
from webapp.review.proposals import propose
from webapp.studies.access import Permission, memberships_with
from webapp.studies.models import Study

MOST_SCORERS = 6


def permission_for(duty: str) -> Permission:
    return Permission.ADJUDICATE if duty == Duty.ADJUDICATE else Permission.SCORE


def people_for(duty: str, study: Study) -> QuerySet[User]:
    members = memberships_with(permission_for(duty)).filter(study=study)
    return User.objects.filter(pk__in=members.values("user")).order_by("username")


@write_transaction()
def review_start(
    *,
    recording: Recording,
    user: User,
    mode: str,
    scorers: Sequence[User],
    verifier: User | None = None,
    adjudicator: User | None = None,
    hides_machine: bool = False,
    due_on: date | None = None,
) -> Review:
    recording.refresh_from_db()
    _check_team(mode, scorers, verifier, adjudicator)
    if not recording.session.protocol_entry.is_scored:
        raise ValidationError(f"Recording {recording.pk} is reviewed from its session's page.")
    if recording.set_aside_reason:
        raise ValidationError(f"Recording {recording.pk} is set aside.")
    if recording.confirmed_at is None:
        raise ValidationError(f"Confirm recording {recording.pk} before assigning it.")
    _require_no_open_review(recording)
    run = current_run(recording, recording.session.protocol_entry.analysis)
    if mode == Mode.CORRECT and hides_machine:
        raise ValidationError({"hides_machine": "Nobody can correct what is hidden from them."})
    if mode == Mode.CORRECT and run is None:
        raise ValidationError(f"Recording {recording.pk} has no finished run to correct yet.")
    origin_s = import_string(recording.session.protocol_entry.epoch_origin)(recording)
    review = Review(recording=recording, created_by=user, run=run).store(
        mode=mode,
        hides_machine=hides_machine,
        due_on=due_on,
        time_scale=recording.time_scale,
        epoch_origin_s=round(origin_s, 3) % EPOCH_S,
    )
    for scorer in scorers:
        _assign(review, scorer, Duty.SCORE)
    for person, duty in ((verifier, Duty.VERIFY), (adjudicator, Duty.ADJUDICATE)):
        if person:
            _assign(review, person, duty)
    return review


def _check_team(
    mode: str, scorers: Sequence[User], verifier: User | None, adjudicator: User | None
) -> None:
    if not 1 <= len(scorers) <= MOST_SCORERS:
        raise ValidationError({"scorers": f"Choose one to {MOST_SCORERS} scorers."})
    if mode == Mode.VERIFY and len(scorers) > 1:
        raise ValidationError({"scorers": "In this mode one person scores and another verifies."})
    if (mode == Mode.VERIFY) != bool(verifier):
        message = (
            "Only “Score, then verify” has a verifier." if verifier else "Choose who verifies."
        )
        raise ValidationError({"verifier": message})
    if (len(scorers) > 1) != bool(adjudicator):
        message = "Choose who settles the scorers' disagreements."
        raise ValidationError(
            {"adjudicator": "One scorer needs no adjudicator." if adjudicator else message}
        )
    for name, person in (("verifier", verifier), ("adjudicator", adjudicator)):
        if person in scorers:
            raise ValidationError({name: f"{person} is a scorer here. Choose someone else."})


def _require_no_open_review(recording: Recording) -> None:
    """Of the same file either: a part in one review could unblind a part in the other."""
    others = Review.objects.filter(
        of_same_signal([recording.source_sha256], "recording__"),
        recording__session__subject__study=recording.owning_study,
        status=ReviewStatus.OPEN,
    )
    if other := others.first():
        same = "" if other.recording_id == recording.pk else ", which is the same file,"
        raise ValidationError(f"{other}{same} is in progress. Finish or cancel it first.")


def _assign(review: Review, person: User, duty: str) -> Assignment:
    if not people_for(duty, review.owning_study).contains(person):
        raise ValidationError(f"{person} may not {permission_for(duty).value} in this study.")
    status = AssignmentStatus.OPEN if duty == Duty.SCORE else AssignmentStatus.WAITING
    assignment = Assignment(review=review, user=person).store(duty=duty, status=status)
    if duty == Duty.SCORE:
        propose(assignment)
    return assignment


@write_transaction()
def scorer_add(review: Review, *, person: User) -> Assignment:
    _require_open(review)
    team = review.team()
    if team[-1].duty != Duty.ADJUDICATE or len(team) > MOST_SCORERS:
        raise ValidationError(
            f"A scorer can join only a review with an adjudicator, which takes {MOST_SCORERS}."
        )
    assignment = _assign(review, person, Duty.SCORE)
    _advance(review)
    return assignment


@write_transaction()
def assignment_hand_over(
    assignment: Assignment, *, user: User, person: User | None, reason: str
) -> Review:
    """The new person starts afresh. Without one, the other scorers go on alone."""
    assignment.refresh_from_db()
    review = assignment.review
    _require_open(review)
    if assignment.user == user:
        _require_not_lifting_own_blind(review, user)
    if assignment.status not in (AssignmentStatus.OPEN, AssignmentStatus.WAITING):
        raise ValidationError("Only work that is still to do can be handed over.")
    if person is None and (assignment.duty != Duty.SCORE or len(review.scorers()) == 1):
        raise ValidationError({"person": "The review cannot go on without someone in this part."})
    with because(reason):
        assignment.store(status=AssignmentStatus.WITHDRAWN)
        if person:
            _assign(review, person, assignment.duty)
        _advance(review)
    return review


@write_transaction()
def review_cancel(review: Review, *, user: User, reason: str) -> Review:
    _require_open(review)
    _require_not_lifting_own_blind(review, user)
    with because(reason):
        return review.store(status=ReviewStatus.CANCELLED, cancelled_reason=reason)


def _require_open(review: Review) -> None:
    review.refresh_from_db()
    if review.status != ReviewStatus.OPEN:
        raise ValidationError(f"This review is {review.status}.")


def _require_not_lifting_own_blind(review: Review, user: User) -> None:
    """Whoever made the review may undo their own mistake."""
    if user != review.created_by and is_blinded_to_file(user, review.recording.sha256):
        raise PermissionDenied("This would end your own blinding, so a colleague must do it.")


@write_transaction()
def assignment_submit(assignment: Assignment, *, revision: int) -> Assignment:
    """Lock the working copy, which must be the `revision` that its author has in front of them."""
    assignment.refresh_from_db()
    review = assignment.review
    if reason := why_locked(assignment):
        raise ValidationError(reason)
    if revision != assignment.revision:
        raise ValidationError("This was changed in another tab. Look it over, then submit again.")
    if count := assignment.marks.filter(verdict=Verdict.PROPOSED).count():
        raise ValidationError(f"{count} proposal{' is' if count == 1 else 's are'} undecided.")
    marks = list(assignment.marks.filter(verdict=Verdict.ACCEPTED).order_by("onset_s", "pk"))
    _require_no_doubles(marks)
    is_final = assignment == review.team()[-1]
    annotation_set = annotation_set_create(
        [mark.to_engine() for mark in marks],
        [mark.comment for mark in marks],
        recording=review.recording,
        author=assignment.user,
        is_final=is_final,
        time_scale=review.time_scale,
    )
    Submission(assignment=assignment, annotation_set=annotation_set).store(
        is_after_unblinding=review.has_been_final
    )
    assignment.store(status=AssignmentStatus.SUBMITTED)
    if is_final:
        review.store(status=ReviewStatus.FINAL, has_been_final=True)
    _advance(review)
    return assignment


def _require_no_doubles(marks: Sequence[Mark]) -> None:
    """Merging them unasked would change what the scorer marked."""
    running: list[Mark] = []
    for mark in (each for each in marks if each.label != Label.NOTE):
        running = [e for e in running if e.onset_s + e.duration_s > mark.onset_s + TIME_TOLERANCE_S]
        alike = SEIZURE_LABELS if mark.label in SEIZURE_LABELS else (mark.label,)
        for other in (each for each in running if each.label in alike):
            if not (mark.channels and other.channels) or set(mark.channels) & set(other.channels):
                raise ValidationError(
                    f"Two “{mark.label}” events overlap on the same channels, "
                    f"{elapsed(mark.onset_s)} into the recording. Shorten or delete one."
                )
        running.append(mark)


@write_transaction()
def assignment_reopen(assignment: Assignment, *, reason: str) -> Assignment:
    """The submitted set is kept but no longer counts, and neither does a final one built on it."""
    assignment.refresh_from_db()
    review = assignment.review
    if assignment.status != AssignmentStatus.SUBMITTED or review.status == ReviewStatus.CANCELLED:
        raise ValidationError("Only a submitted scoring can be reopened, unless it was cancelled.")
    if review.status == ReviewStatus.FINAL:
        _require_no_open_review(review.recording)
    _withdraw_set(assignment, reason)
    # The reason may describe the scoring, so it stays with the set and is hidden along with it.
    with because(f"The scoring by {assignment.user} was reopened; its set has the reason."):
        assignment.store(status=AssignmentStatus.OPEN)
        review.store(status=ReviewStatus.OPEN)
        _advance(review)
    return assignment


def _withdraw_set(assignment: Assignment, reason: str) -> None:
    if annotation_set := assignment.submitted_set():
        annotation_set_withdraw(annotation_set, reason=reason)


def _advance(review: Review) -> None:
    """Start the verifier or adjudicator when all scorers are in, and stop them when one is not."""
    review.refresh_from_db()
    if (last := review.team()[-1]).duty == Duty.SCORE:
        return
    all_are_in = all(each.status == AssignmentStatus.SUBMITTED for each in review.scorers())
    if all_are_in and last.status == AssignmentStatus.WAITING:
        last.store(status=AssignmentStatus.OPEN)
        propose(last)
    elif not all_are_in:
        _withdraw_set(last, "A scoring that it rests on was reopened.")
        last.store(status=AssignmentStatus.WAITING)
