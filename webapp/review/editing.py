"""Changes to a working copy. An edit may arrive twice, late, or from a tab that is out of date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError

from signal_engine.clinical.stages import STAGES
from webapp.analysis.labels import study_labels
from webapp.audit.trail import write_transaction
from webapp.common.formatting import duration
from webapp.common.queries import plain_rows
from webapp.review.epochs import epoch_named
from webapp.review.models import Assignment, AssignmentStatus, Mark, ReviewStatus, Verdict

_MARK_FIELDS = (
    "key",
    "onset_s",
    "duration_s",
    "label",
    "comment",
    "verdict",
    "edit",
    "dispute",
    "proposer",
    "confidence",
)
_SHORTEST_S = 0.01
_ROUNDING_S = 0.001


@dataclass(frozen=True)
class Edit:
    """Gives the mark `key` these `values`, if its last edit is among those this one `replaces`."""

    id: str
    key: str
    replaces: Sequence[str]
    values: Mapping[str, Any]


@dataclass(frozen=True)
class Refusal:
    edit: str
    reason: str
    is_conflict: bool = False


def why_locked(assignment: Assignment) -> str:
    """Empty if the working copy can be changed."""
    review = assignment.review
    if review.status == ReviewStatus.CANCELLED:
        return "This review was cancelled."
    if assignment.status == AssignmentStatus.WITHDRAWN:
        return "This assignment was taken back."
    if assignment.status == AssignmentStatus.SUBMITTED:
        return "This scoring is submitted and locked. A clinician or study admin can reopen it."
    if assignment.status == AssignmentStatus.WAITING:
        return "This waits until every scorer has submitted, or done so again after a reopening."
    if review.recording.set_aside_reason:
        return "The recording is set aside."
    if not review.fits_time_axis:
        return "The recording's rate was corrected, so this needs a new review."
    return ""


@write_transaction()
def edits_apply(assignment: Assignment, edits: Sequence[Edit]) -> list[Refusal]:
    """One refusal does not hold up the other edits."""
    assignment.refresh_from_db()
    editor = _Editor(assignment)
    refusals = [refusal for edit in edits if (refusal := editor.apply(edit))]
    assignment.save(update_fields=["revision"])
    return refusals


def marks_since(assignment: Assignment, revision: int) -> list[dict[str, Any]]:
    marks = assignment.marks.filter(revision__gt=revision).order_by("onset_s", "pk")
    names = (*_MARK_FIELDS, "channels")
    rows = plain_rows(marks, *_MARK_FIELDS, json_field="channels")
    return [dict(zip(names, row, strict=True)) for row in rows]


class _Editor:
    def __init__(self, assignment: Assignment) -> None:
        self._assignment, self._review = assignment, assignment.review
        self._labels = study_labels(assignment.owning_study)
        self._channels = [channel.name for channel in self._review.recording.channels.all()]
        self._why_locked = why_locked(assignment)

    def apply(self, edit: Edit) -> Refusal | None:
        assignment = self._assignment
        mark = assignment.marks.filter(key=edit.key).first()
        mark = mark or Mark(assignment=assignment, key=edit.key, verdict=Verdict.DELETED)
        if mark.edit == edit.id:  # its answer was lost on the way back
            return None
        if self._why_locked:
            return Refusal(edit.id, self._why_locked)
        try:
            values = self._checked(mark, dict(edit.values))
        except ValidationError as error:
            return Refusal(edit.id, error.messages[0])
        differs = any(getattr(mark, name) != value for name, value in values.items())
        if differs and mark.edit not in edit.replaces:
            if mark.edit.startswith(Mark.REPROPOSED):
                return Refusal(edit.id, "A scorer has since changed what was proposed there.")
            return Refusal(edit.id, "It was changed in another tab or window.", is_conflict=True)
        assignment.revision += 1
        for name, value in {**values, "edit": edit.id, "revision": assignment.revision}.items():
            setattr(mark, name, value)
        mark.save()
        return None

    def _checked(self, mark: Mark, values: dict[str, Any]) -> dict[str, Any]:
        label, length_s = values["label"], self._review.recording.duration_s
        if values["verdict"] == Verdict.PROPOSED and not mark.finding:
            raise ValidationError("Only a proposal can be left undecided.")
        if epoch := epoch_named(self._review, mark.key):
            if label not in STAGES:
                raise ValidationError(f"An epoch's stage is one of {', '.join(STAGES)}.")
            if not epoch.duration_s:
                raise ValidationError("That epoch lies outside the recording.")
            return values | {
                "onset_s": epoch.onset_s,
                "duration_s": epoch.duration_s,
                "channels": [],
            }
        # A retired label is still taken: the edit may be an undo, or have waited offline.
        if label not in self._labels:
            raise ValidationError(f"“{label}” is not among the study's labels.")
        if values["duration_s"] < _SHORTEST_S:
            raise ValidationError(f"An event must last {_SHORTEST_S:g} s or more.")
        if values["onset_s"] + values["duration_s"] > length_s + _ROUNDING_S:
            raise ValidationError(f"It runs past the end of the recording, {duration(length_s)}.")
        if unknown := set(values["channels"]) - set(self._channels):
            raise ValidationError(f"The recording has no channel “{min(unknown)}”.")
        return values | {"channels": [n for n in self._channels if n in values["channels"]]}
