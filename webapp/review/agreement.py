"""Agreement between two annotation sets, and pooled over a study's finished reviews."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations

from django.core.exceptions import ValidationError

from device_bridge.formats.stages import stage_of
from signal_engine.clinical.stages import SLEEP_STAGES, STAGES
from signal_engine.core.recording import Span
from signal_engine.core.results import Event
from signal_engine.quality.reporting import UNSCORABLE
from signal_engine.scorings.comparison import (
    EventAgreement,
    StageAgreement,
    compare_events,
    compare_stages,
)
from signal_engine.seizures.labels import SEIZURE_LABELS
from webapp.analysis import models as analysis
from webapp.analysis.annotations import readable_events
from webapp.analysis.labels import StudyLabel, study_labels
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import AnnotationSet, Label, Run
from webapp.recordings.models import Recording
from webapp.review.models import AssignmentStatus, Duty, Review, ReviewStatus, Submission
from webapp.studies.access import Access, visible

Scoring = Mapping[str, list[Event]]
"""A set's events by label."""

_Named = tuple[str, int]
_FINAL = "Final scoring"
_SEIZURE = re.compile(r"sz(_\w+)?|seiz|seizure")


@dataclass(frozen=True)
class Agreement:
    """Sensitivity is the share of `reference`'s events that `compared` found."""

    reference: str
    compared: str
    recording_count: int = 0
    events: Mapping[str, EventAgreement] = field(default_factory=dict)
    stages: StageAgreement = field(default_factory=StageAgreement)
    # Scorers who start from the same proposals agree more than they would unaided.
    conditions: str = ""

    def __add__(self, other: "Agreement") -> "Agreement":
        nothing = EventAgreement()
        return replace(
            self,
            recording_count=self.recording_count + other.recording_count,
            events={
                label: self.events.get(label, nothing) + other.events.get(label, nothing)
                for label in {**self.events, **other.events}
            },
            stages=self.stages + other.stages,
        )

    @property
    def by_label(self) -> list[tuple[str, EventAgreement]]:
        """Without the labels that neither side used."""
        return [
            (k, each) for k, each in self.events.items() if each.found + each.missed + each.extra
        ]


def sets_compare(reference: AnnotationSet, compared: AnnotationSet, access: Access) -> Agreement:
    if reference.recording_id != compared.recording_id:
        raise ValidationError("Choose two sets of the same recording.")
    for each in (reference, compared):
        if not each.fits_time_axis:
            raise ValidationError(f"“{each.title}” predates a correction of the recording's rate.")
    labels = study_labels(access.study)
    ours, theirs = (
        _by_label([event.to_engine() for event in readable_events(each, access)[0]], labels)
        for each in (reference, compared)
    )
    blank = Agreement(reference.title, compared.title)
    return blank + _compare(ours, theirs, reference.recording, labels)


def study_agreement(access: Access) -> list[Agreement]:
    """By pair: the scorers with each other, and each scorer and the machine with the final."""
    labels = study_labels(access.study)
    sets = visible(access.membership.user, AnnotationSet)
    sets = sets.filter(**{AnnotationSet.study_path: access.study}, source_sha256="")
    pairs = list(_pairs(access, set(sets.values_list("pk", flat=True))))
    events = defaultdict(list)
    rows = analysis.Event.objects.filter(
        annotation_set__in=sets.filter(recording__reviews__status=ReviewStatus.FINAL).values("pk")
    )
    for pk, *fields in rows.values_list("annotation_set", "onset_s", "duration_s", "label"):
        events[pk].append(Event(*fields))  # type: ignore[arg-type]
    scorings = defaultdict(dict, {pk: _by_label(each, labels) for pk, each in events.items()})
    pooled: dict[tuple[str, str, str], Agreement] = {}
    for review, (our_name, ours), (their_name, theirs), was_hidden in pairs:
        conditions = "Machine hidden" if was_hidden else "Machine not hidden"
        key = (our_name, their_name, conditions)
        so_far = pooled.get(key, Agreement(our_name, their_name, conditions=conditions))
        pooled[key] = so_far + _compare(scorings[ours], scorings[theirs], review.recording, labels)
    return [pooled[key] for key in sorted(pooled, key=lambda key: (key[0] == _FINAL, key))]


def _pairs(access: Access, seen: set[int]) -> Iterator[tuple[Review, _Named, _Named, bool]]:
    """With whether both were made without sight of the machine.

    A scorer's set is their last from before anyone was unblinded.
    """
    submissions = (
        Submission.objects.filter(
            **{Submission.study_path: access.study},
            assignment__review__status=ReviewStatus.FINAL,
            assignment__review__recording__set_aside_reason="",
        )
        .exclude(assignment__status=AssignmentStatus.WITHDRAWN)
        .select_related(
            "annotation_set",
            "assignment__user",
            "assignment__review__recording__session",
            "assignment__review__run__annotation_set",
            "assignment__review__run__model",
        )
    )
    finals: dict[Review, Submission] = {}
    scorers: dict[Review, dict[str, int]] = defaultdict(dict)
    for each in submissions.order_by("pk"):
        assignment, annotation_set = each.assignment, each.annotation_set
        if annotation_set.is_final:
            finals[assignment.review] = each
        elif assignment.duty == Duty.SCORE and not each.is_after_unblinding:
            scorers[assignment.review][assignment.user.username] = annotation_set.pk
    for review, final in finals.items():
        people = sorted(scorers[review].items())
        machine = [(_model_of(review.run), review.run.annotation_set.pk)] if review.run else []
        against_final = (((_FINAL, final.annotation_set_id), other) for other in people + machine)
        for ours, theirs in (*combinations(people, 2), *against_final):
            if review.fits_time_axis and {ours[1], theirs[1]} <= seen:
                is_revised = ours[0] == _FINAL and final.is_after_unblinding
                yield review, ours, theirs, review.hides_machine and not is_revised


def _model_of(run: Run) -> str:
    card = run.model and run.model.card
    return f"Model {card.name} {card.version} ({card.evidence})" if card else str(run)


def _by_label(events: list[Event], labels: Mapping[str, StudyLabel]) -> Scoring:
    """Other programs' spellings are taken for the study's labels; other labels are left out.

    Epochs staged as sleep are also sleep, or a set that stages would seem to have found none.
    Seizures are compared whatever their type.
    """
    by_spelling = {name.casefold(): name for name in reversed(list(labels))}

    @cache
    def known_as(label: str) -> str | None:
        spelling = label.casefold()
        is_built_in_type = spelling in SEIZURE_LABELS and labels[by_spelling[spelling]].row is None
        if is_built_in_type or (spelling not in by_spelling and _SEIZURE.fullmatch(spelling)):
            spelling = "seizure"
        return by_spelling.get(spelling) or stage_of(label)

    scoring = defaultdict(list)
    for event in events:
        if name := known_as(event.label):
            scoring[name].append(event if name == event.label else replace(event, label=name))
            if name in SLEEP_STAGES:
                scoring["sleep"].append(event)
    return scoring


def _compare(
    ours: Scoring, theirs: Scoring, recording: Recording, labels: Mapping[str, StudyLabel]
) -> Agreement:
    gaps, duration_s = [Span(**gap) for gap in recording.gaps], recording.duration_s
    # A seizure review is not asked about the machine's unscorable time.
    is_of_seizures = recording.session.protocol_entry.analysis == SEIZURE_DETECTOR
    left_out = (Label.NOTE, UNSCORABLE) if is_of_seizures else (Label.NOTE,)
    events = {
        name: compare_events(
            ours.get(name, ()),
            theirs.get(name, ()),
            label.tolerance,
            duration_s=duration_s,
            gaps=gaps,
        )
        for name, label in labels.items()
        if name not in left_out
    }
    staged = ([e for stage in STAGES for e in each.get(stage, ())] for each in (ours, theirs))
    return Agreement("", "", 1, events, compare_stages(*staged, duration_s=duration_s))
