"""Recordings on one clock: a session's or a subject's figures, and the diary beside them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import QuerySet

from signal_engine.clinical.seizure_burden import Burden, Outcome, burden_of, match_diary
from signal_engine.core.recording import Span
from signal_engine.core.results import Event
from signal_engine.core.spans import covered_s, merged
from webapp.accounts.models import User
from webapp.analysis.model_registry import SEIZURE_DETECTOR
from webapp.analysis.models import Run
from webapp.recordings.models import Recording
from webapp.seizures.findings import Basis, Findings, findings_of
from webapp.seizures.models import DiaryEntry
from webapp.studies.models import Session, Subject
from webapp.studies.protocols import protocols_of

# Device clocks have no zone, and neither has this.
ORIGIN = datetime(2000, 1, 1)  # noqa: DTZ001
# A recording without a start is put where it overlaps nothing, and shows on no clock.
_NOWHERE_S = -(10**10)
_APART_S = 10**7


@dataclass(frozen=True)
class Seizure:
    """`span` is on the common clock, and takes in any other event that overlaps `event`."""

    span: Span
    event: Event
    findings: Findings

    @property
    def onset(self) -> datetime | None:
        return moment_at(self.span.onset_s) if self.findings.recording.start else None


@dataclass(frozen=True)
class DiaryRow:
    entry: DiaryEntry
    outcome: Outcome
    seizure: Seizure | None


def moment_at(seconds: float) -> datetime:
    return ORIGIN + timedelta(seconds=seconds)


def seconds_at(moment: datetime) -> float:
    return (moment - ORIGIN).total_seconds()


def on_the_clock(spans: Iterable[Span]) -> list[Span]:
    return [each for each in spans if each.onset_s > _NOWHERE_S / 2]


class Summary:
    def __init__(self, subject: Subject, sessions: QuerySet[Session], reader: User) -> None:
        recordings = Recording.objects.filter(
            session__in=sessions, set_aside_reason="", derived_from=None
        )
        in_order = recordings.select_related("session__subject").order_by(
            "start_date", "start_time", "pk"
        )
        self.subject = subject
        self.diary_entries: QuerySet[DiaryEntry] = subject.diary.all()
        self.findings = [findings_of(each, reader) for each in in_order]
        # Of one file recovered or uploaded twice, the reviewed copy counts, or else the first.
        best_first = sorted(self.findings, key=lambda each: each.basis is not Basis.REVIEWED)
        by_file = {x.recording.sha256: x for x in reversed(best_first) if x.counts}
        self.counted = [x for x in self.findings if by_file.get(x.recording.sha256) is x]
        self.observed = merged(
            x for each in self.counted for x in self._placed(each, each.observed)
        )
        self.screened = merged(
            x for each in self.counted for x in self._placed(each, each.screened)
        )
        self.seizures = self._seizures()

    @classmethod
    def of_subject(cls, subject: Subject, reader: User) -> "Summary":
        sessions = subject.sessions.filter(protocol__in=protocols_of(SEIZURE_DETECTOR))
        return cls(subject, sessions.filter(is_cancelled=False), reader)

    @classmethod
    def of_session(cls, session: Session, reader: User) -> "Summary":
        return cls(session.subject, Session.objects.filter(pk=session.pk), reader)

    @property
    def burden(self) -> Burden:
        return burden_of([each.span for each in self.seizures], self.observed, self.screened)

    @property
    def recorded_s(self) -> float:
        whole = (self._placed(x, [Span(0, x.recording.duration_s)]) for x in self.counted)
        return sum(each.duration_s for each in merged(span for (span,) in whole))

    @property
    def scoring(self) -> str:
        bases = {each.basis for each in self.counted}
        return "partly reviewed" if len(bases) > 1 else next(iter(bases), Basis.NONE)

    @property
    def runs_by_model(self) -> list[Run]:
        return list({x.run.model_id: x.run for x in self.counted if x.run}.values())

    @cached_property
    def diary(self) -> list[DiaryRow]:
        entries = list(self.diary_entries.order_by("date", "time", "pk"))
        spans = [
            Span(seconds_at(x.moment) - 60 * x.within_min, 120 * x.within_min) for x in entries
        ]
        covered = [*self.observed, *self.screened]
        matches = match_diary(spans, [each.span for each in self.seizures], covered)
        return [
            DiaryRow(entry, x.outcome, None if x.seizure is None else self.seizures[x.seizure])
            for entry, x in zip(entries, matches, strict=True)
        ]

    def _placed(self, findings: Findings, spans: Sequence[Span]) -> list[Span]:
        start = findings.recording.start
        shift_s = (
            seconds_at(start) if start else _NOWHERE_S - _APART_S * self.counted.index(findings)
        )
        return [Span(each.onset_s + shift_s, each.duration_s) for each in spans]

    def _seizures(self) -> list[Seizure]:
        """Events that overlap, as those of two devices may, are one seizure.

        Where a reviewed recording observed the time, its word stands against any other's machine.
        """
        reviewed = merged(x for y in self.counted if y.final for x in self._placed(y, y.observed))
        placed = [
            Seizure(span, event, each)
            for each in self.counted
            for span, event in zip(self._placed(each, each.seizures), each.seizures, strict=True)
            if each.final or covered_s(reviewed, span) < span.duration_s / 2
        ]
        joined: list[Seizure] = []
        for seizure in sorted(placed, key=lambda each: each.span.onset_s):
            if joined and seizure.span.onset_s < joined[-1].span.end_s:
                last = joined.pop()
                kept = last if last.findings.final or not seizure.findings.final else seizure
                seizure = replace(kept, span=merged([last.span, seizure.span])[0])
            joined.append(seizure)
        return joined
