"""What a finished review contributes to a protocol's figures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import Exists, F, OuterRef, QuerySet

from signal_engine.clinical.stages import STAGES
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from signal_engine.core.results import Event
from signal_engine.core.spans import without
from webapp.analysis.model_registry import SLEEP_SCORER
from webapp.analysis.models import AnnotationSet
from webapp.analysis.services import current_run
from webapp.recordings.models import Recording
from webapp.review.models import Duty, Mode, Review, ReviewStatus, Submission
from webapp.studies.models import DataUse, Study
from webapp.studies.protocols import protocols_of

_UNSCORABLE = "unscorable"


@dataclass(frozen=True)
class FinalScoring:
    review: Review
    submission: Submission

    @property
    def annotation_set(self) -> AnnotationSet:
        return self.submission.annotation_set

    @property
    def credit(self) -> str:
        """Who did what, as a sentence."""
        review, last = self.review, self.submission.assignment
        names = " and ".join(each.user.display_name for each in review.scorers())
        if review.mode == Mode.CORRECT:
            text = f"The machine's events were corrected by {names}"
        else:
            how = " independently" if len(review.scorers()) > 1 else ""
            text = f"Scored{how} by {names}"
            if review.hides_machine or review.run:
                sight = "without" if review.hides_machine else "starting from"
                text += f", {sight} the machine's events"
        if last.duty != Duty.SCORE:
            done = "verified" if last.duty == Duty.VERIFY else "adjudicated"
            text += f"; {done} by {last.user.display_name}"
        if self.submission.is_after_unblinding:
            is_blind = review.hides_machine or review.mode == Mode.INDEPENDENT
            text += "; revised after unblinding" if is_blind else "; revised after reopening"
        return f"{text}."

    def events(self) -> list[Event]:
        """The final set, and the bad signal that nobody was asked about. That is never wake."""
        scored = [each.to_engine() for each in self.annotation_set.events.order_by("onset_s", "pk")]
        lost = without(self._unruled_faults(scored), (e for e in scored if e.label == _UNSCORABLE))
        return scored + [Event(each.onset_s, each.duration_s, _UNSCORABLE) for each in lost]

    def _unruled_faults(self, scored: list[Event]) -> Iterator[Span]:
        review = self.review
        yield from (Span(**gap) for gap in review.recording.gaps)
        if not review.shown_run and (
            run := review.run or current_run(review.recording, SLEEP_SCORER)
        ):
            faults = (each.to_engine() for each in run.events().filter(label=_UNSCORABLE))
            read = (each for each in scored if each.label in ("microsleep", "sleep", *STAGES))
            yield from without(faults, read)


def final_scoring(recording: Recording) -> FinalScoring | None:
    """The newest that still applies."""
    submissions = Submission.objects.filter(
        assignment__review__recording=recording,
        annotation_set__is_final=True,
        annotation_set__withdrawn_reason="",
        annotation_set__time_scale=recording.time_scale,
    ).select_related("annotation_set", "assignment__user", "assignment__review__run")
    if (submission := submissions.order_by("pk").last()) is None:
        return None
    return FinalScoring(submission.assignment.review, submission)


def newest_review(recording: Recording) -> Review | None:
    reviews = recording.reviews.exclude(status=ReviewStatus.CANCELLED)
    return reviews.filter(status=ReviewStatus.OPEN).first() or reviews.order_by("pk").last()


def final_sets(study: Study, kind: str = SLEEP_SCORER) -> QuerySet[AnnotationSet]:
    """Each recording's newest final scoring that still applies, in sessions reviewed for `kind`."""
    finals = AnnotationSet.objects.filter(
        is_final=True, withdrawn_reason="", time_scale=F("recording__time_scale")
    )
    newer = finals.filter(recording=OuterRef("recording"), pk__gt=OuterRef("pk"))
    return (
        finals.filter(~Exists(newer), recording__set_aside_reason="")
        .filter(**{AnnotationSet.study_path: study})
        .filter(recording__session__subject__data_use=DataUse.USED)
        .filter(recording__session__protocol__in=protocols_of(kind))
        .select_related("recording__session__subject")
        .order_by("recording__session__subject__code", "recording")
    )


def require_final(chosen: Sequence[AnnotationSet], offered: QuerySet[AnnotationSet]) -> None:
    numbers = set(offered.values_list("pk", flat=True))
    if misfit := next((each for each in chosen if each.pk not in numbers), None):
        message = f"Set {misfit.pk} is not the final scoring of a recording in this study."
        raise ValidationError({"annotation_sets": message})
    if not chosen:
        raise ValidationError({"annotation_sets": "Choose at least one scoring."})


def still_final(chosen: Iterable[int], offered: QuerySet[AnnotationSet]) -> list[AnnotationSet]:
    """For a job: the sets with these numbers, unless one has stopped being final meanwhile."""
    numbers = set(chosen)
    current = [each for each in offered if each.pk in numbers]
    if stale := AnnotationSet.objects.filter(pk__in=numbers - {x.pk for x in current}).first():
        raise InputError(
            f"The scoring of recording {stale.recording_id} has been reopened, replaced, withdrawn "
            "or set aside since it was chosen. Start again with the scorings as they are now."
        )
    return current
