"""Removing a diary entry, and starting a review of one's own."""

from django.core.exceptions import ValidationError

from webapp.accounts.models import User
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.audit.actor import because
from webapp.recordings.models import Recording
from webapp.review.models import Assignment, Mode
from webapp.review.services import review_start
from webapp.seizures.models import DiaryEntry


def entry_remove(entry: DiaryEntry, *, reason: str) -> None:
    with because(reason):
        entry.delete()


def triage_start(recording: Recording, *, user: User) -> Assignment:
    """A review in which `user` alone corrects the machine."""
    if recording.session.protocol_entry.analysis != SEIZURE_DETECTOR:
        raise ValidationError("Only a recording of a monitoring session can be triaged.")
    review = review_start(recording=recording, user=user, mode=Mode.CORRECT, scorers=[user])
    return review.assignments.get()
