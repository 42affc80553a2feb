"""What a working copy starts from: the machine's events, one scorer's, or several scorers'."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from signal_engine.clinical.stages import STAGES
from signal_engine.core import results
from signal_engine.quality.reporting import UNSCORABLE
from signal_engine.scorings.consensus import Finding, findings
from signal_engine.seizures.labels import SEIZURE
from webapp.analysis.labels import study_labels
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import Event, Label
from webapp.review.epochs import epoch_key
from webapp.review.models import Assignment, Duty, Mark, Review, Verdict

_PROPOSED_FIELDS = (
    "onset_s",
    "duration_s",
    "label",
    "channels",
    "comment",
    "verdict",
    "finding",
    "dispute",
    "proposer",
)


def propose(assignment: Assignment) -> None:
    """After a reopening this runs again, and keeps each decision whose proposal is the same."""
    if assignment.duty == Duty.SCORE:
        wanted = _from_machine(assignment.review)
    elif assignment.duty == Duty.VERIFY:
        wanted = _from_scorer(assignment.review)
    else:
        wanted = _from_scorers(assignment.review)
    by_key = {mark.key: mark for mark in wanted}
    assignment.refresh_from_db()
    revision = assignment.revision + 1
    for mark in assignment.marks.all():
        fresh = by_key.pop(mark.key, None)
        # A new `edit` stops a tab that still shows the old proposal from overwriting the new.
        stamp: dict[str, Any] = {"revision": revision, "edit": f"{Mark.REPROPOSED}{revision}"}
        if (fresh.finding if fresh else "") != mark.finding:
            mark.store(**_replacement(mark, fresh), **stamp)
    for mark in by_key.values():
        mark.assignment, mark.revision = assignment, revision
    Mark.objects.bulk_create(by_key.values(), batch_size=500)
    assignment.store(revision=revision)


def _replacement(mark: Mark, fresh: Mark | None) -> dict[str, Any]:
    """An epoch that this person staged themselves never changes without their say."""
    is_edited = bool(mark.edit) and not mark.edit.startswith(Mark.REPROPOSED)
    is_own_stage = is_edited and mark.label in STAGES and mark.verdict == Verdict.ACCEPTED
    if fresh is None:
        return {"finding": "", "dispute": ""} | (
            {} if is_own_stage else {"verdict": Verdict.DELETED}
        )
    values = {name: getattr(fresh, name) for name in _PROPOSED_FIELDS}
    if is_own_stage and fresh.label != mark.label:
        values |= {"verdict": Verdict.PROPOSED, "dispute": fresh.finding}
    if is_edited:
        comments = filter(None, dict.fromkeys((mark.comment, fresh.comment)))
        values["comment"] = "\n".join(comments)
    return values


def _from_machine(review: Review) -> Iterator[Mark]:
    if (run := review.shown_run) is None:
        return
    for event in run.events():
        proposed, fields = event.to_engine(), dict[str, Any](confidence=event.confidence)
        if run.kind == SEIZURE_DETECTOR:
            if event.label == UNSCORABLE:  # days of it can have thousands
                continue
            proposed, fields["comment"] = replace(proposed, label=SEIZURE), event.comment
        yield _mark(review, proposed, _digest([event.pk]), **fields)


def _from_scorer(review: Review) -> Iterator[Mark]:
    """Stages and notes are taken over as they are; each event needs a verdict."""
    (scorer,) = review.scorers()
    for event in _submitted(scorer):
        is_taken = event.label in (*STAGES, Label.NOTE)
        yield _copy(review, scorer, event, Verdict.ACCEPTED if is_taken else Verdict.PROPOSED)


def _from_scorers(review: Review) -> Iterator[Mark]:
    scorers, labels = review.scorers(), study_labels(review.owning_study)
    scorings: list[list[Event]] = []
    for scorer in scorers:
        events = _submitted(scorer)
        scorings.append([each for each in events if each.label != Label.NOTE])
        notes = (each for each in events if each.label == Label.NOTE)
        yield from (_copy(review, scorer, note, Verdict.ACCEPTED) for note in notes)
    as_engine = [[event.to_engine() for event in events] for events in scorings]
    for finding in findings(as_engine, lambda label: labels[label].tolerance.edge_s):
        voters = [(scorers[v.scoring], scorings[v.scoring][v.index]) for v in finding.votes]
        yield from _settled_or_disputed(review, finding, voters)


def _settled_or_disputed(
    review: Review, finding: Finding, voters: Sequence[tuple[Assignment, Event]]
) -> Iterator[Mark]:
    digest = _digest([_content(*voter) for voter in voters])
    comments = "\n".join(dict.fromkeys(event.comment for _, event in voters if event.comment))
    if finding.agreed:
        yield _mark(review, finding.agreed, digest, verdict=Verdict.ACCEPTED, comment=comments)
    elif voters[0][1].label in STAGES:  # an epoch has one mark, which the adjudicator restages
        yield _mark(review, finding.votes[0].event, digest, dispute=digest, comment=comments)
    else:
        for number, (scorer, event) in enumerate(voters):
            fields: dict[str, Any] = {
                "dispute": digest,
                "proposer": scorer,
                "comment": event.comment,
            }
            yield _mark(review, event.to_engine(), digest, number, **fields)


def _submitted(scorer: Assignment) -> list[Event]:
    events = Event.objects.filter(annotation_set=scorer.submitted_set())
    return list(events.order_by("onset_s", "pk"))


def _copy(review: Review, scorer: Assignment, event: Event, verdict: Verdict) -> Mark:
    fields: dict[str, Any] = {"verdict": verdict, "proposer": scorer, "comment": event.comment}
    return _mark(review, event.to_engine(), _digest(_content(scorer, event)), **fields)


def _mark(
    review: Review, event: results.Event, finding: str, number: int = 0, **fields: Any
) -> Mark:
    return Mark(
        key=epoch_key(review, event) if event.label in STAGES else f"{finding}-{number}",
        onset_s=event.onset_s,
        duration_s=event.duration_s,
        label=event.label,
        channels=list(event.channels),
        finding=finding,
        **{"verdict": Verdict.PROPOSED, **fields},
    )


def _content(scorer: Assignment, event: Event) -> list[Any]:
    return [scorer.pk, event.onset_s, event.duration_s, event.label, event.channels, event.comment]


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:20]
