"""What one recording contributes: its seizures, and the time in which one could have been seen."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

from signal_engine.core.recording import Delivery, Span
from signal_engine.core.results import Event
from signal_engine.core.spans import merged, without
from signal_engine.quality.reporting import UNSCORABLE
from signal_engine.seizures.detector import ROLES
from signal_engine.seizures.labels import SEIZURE_LABELS
from webapp.accounts.models import User
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import AnnotationSet, Run
from webapp.analysis.services import current_run, runs_newest_first
from webapp.recordings.models import Recording
from webapp.review.models import Assignment, AssignmentStatus, Mark, Review, ReviewStatus, Verdict
from webapp.review.results import FinalScoring, final_scoring, newest_review
from webapp.studies.access import is_blinded_to_file, unhidden

UNSEEN_NOTE = "Not looked at: below the triage's sensitivity."
_SLIVER_S = 0.1  # the one lost sample that ends a compressed recording is not a gap


class Basis(StrEnum):
    REVIEWED = "reviewed"
    AUTOMATIC = "automatic"
    NONE = "none"
    HIDDEN = "hidden"


@dataclass(frozen=True)
class Findings:
    """Times are the recording's. `run` is the newest that is done; `last_run` may not be."""

    recording: Recording
    basis: Basis
    run: Run | None = None
    last_run: Run | None = None
    final: FinalScoring | None = None
    review: Review | None = None
    own_part: Assignment | None = None
    seizures: list[Event] = field(default_factory=list)
    observed: list[Span] = field(default_factory=list)
    screened: list[Span] = field(default_factory=list)

    @property
    def counts(self) -> bool:
        return self.basis in (Basis.REVIEWED, Basis.AUTOMATIC)

    @property
    def annotation_set(self) -> AnnotationSet | None:
        source = self.final or self.run
        return source.annotation_set if source else None

    @property
    def observed_s(self) -> float:
        return sum(each.duration_s for each in self.observed)

    @property
    def unseen_count(self) -> int:
        """Of the candidates that the review rejected without anyone looking."""
        if self.final is None:
            return 0
        marks = Mark.objects.filter(assignment__review=self.final.review)
        unseen = marks.filter(verdict=Verdict.REJECTED, comment__contains=UNSEEN_NOTE)
        return unseen.values("key").distinct().count()

    @property
    def can_be_assigned(self) -> bool:
        is_open = self.review and self.review.status == ReviewStatus.OPEN
        return bool(self.recording.confirmed_at) and not (is_open or self.final)


def findings_of(recording: Recording, reader: User) -> Findings:
    review = newest_review(recording)
    parts = Assignment.objects.filter(review=review, review__status=ReviewStatus.OPEN, user=reader)
    own_part = parts.filter(status=AssignmentStatus.OPEN).first()
    if is_blinded_to_file(reader, recording.sha256):
        return Findings(recording, Basis.HIDDEN, review=review, own_part=own_part)
    last_run = runs_newest_first(recording, SEIZURE_DETECTOR).first()
    run, final = current_run(recording, SEIZURE_DETECTOR), final_scoring(recording)
    if final and not unhidden(reader, recording.annotation_sets.all()).contains(
        final.annotation_set
    ):
        final = None
    if recording.confirmed_at is None or not (run or final):
        return Findings(recording, Basis.NONE, None, last_run, None, review, own_part)
    machine = [each.to_engine() for each in run.events()] if run else []
    scored = machine
    if final:
        scored = [x.to_engine() for x in final.annotation_set.events.order_by("onset_s", "pk")]
    seizures = [each for each in scored if each.label.casefold() in SEIZURE_LABELS]
    unusable = [each for each in (*machine, *scored) if each.label == UNSCORABLE]
    usable = without(
        [Span(0, recording.duration_s)], [*unusable, *(Span(**x) for x in recording.gaps)]
    )
    observed = merged([*(each for each in usable if each.duration_s > _SLIVER_S), *seizures])
    ruled_out = [each for each in scored if final and each.label == UNSCORABLE]
    screened = without(_unsent(recording), [*observed, *ruled_out])
    basis = Basis.REVIEWED if final else Basis.AUTOMATIC
    return Findings(
        recording, basis, run, last_run, final, review, own_part, seizures, observed, screened
    )


def _unsent(recording: Recording) -> Iterator[Span]:
    """On an EEG channel: that a chin's EMG showed no pattern says nothing of seizures."""
    eeg = {each.position for each in recording.channels.all() if each.role in ROLES}
    for each in recording.recovered.to_engine().stretches if recording.recovered else ():
        if each.channel in eeg and each.delivery is Delivery.NOT_SENT:
            yield each
