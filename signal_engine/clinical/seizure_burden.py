"""A subject's seizures in figures, and against a diary. Spans are on one axis, in seconds."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import median

from signal_engine.core.recording import Span
from signal_engine.core.spans import covered_s, merged, without

HOUR_S = 3600
DAY_S = 24 * HOUR_S
LEAST_FOR_A_RATE_S = HOUR_S
LEAST_COVERED_SHARE = 0.8


@dataclass(frozen=True)
class Burden:
    """`observed_s` is usable EEG. In `screened_s` a device looked for patterns and sent nothing.

    Rates are over both: a device sends the suspect stretches, so `observed_s` alone would inflate
    them. A figure is None if there is too little time to rest it on.
    """

    count: int | None
    total_s: float
    median_s: float | None
    longest_s: float | None
    observed_s: float
    screened_s: float
    per_day: float | None
    share_of_time: float | None


def burden_of(
    seizures: Sequence[Span], observed: Sequence[Span], screened: Sequence[Span]
) -> Burden:
    """`seizures` must not overlap one another. Time that was covered twice counts once."""
    lengths_s = [each.duration_s for each in seizures]
    observed_s = sum((each.duration_s for each in merged([*observed, *seizures])), 0.0)
    screened_s = sum((x.duration_s for x in without(screened, [*observed, *seizures])), 0.0)
    time_s = observed_s + screened_s
    has_rate = time_s >= LEAST_FOR_A_RATE_S
    return Burden(
        count=len(seizures) if time_s else None,
        total_s=sum(lengths_s),
        median_s=median(lengths_s) if seizures else None,
        longest_s=max(lengths_s, default=None),
        observed_s=observed_s,
        screened_s=screened_s,
        per_day=len(seizures) * DAY_S / time_s if has_rate else None,
        share_of_time=sum(lengths_s) / time_s if has_rate else None,
    )


def onsets_by_hour(seizures: Sequence[Span]) -> list[int]:
    """The axis must start at a midnight."""
    hours = [int(each.onset_s % DAY_S // HOUR_S) for each in seizures]
    return [hours.count(hour) for hour in range(24)]


def seconds_by_hour(spans: Sequence[Span]) -> list[float]:
    totals_s = [0.0] * 24
    for span in merged(spans):
        for hour in range(int(span.onset_s // HOUR_S), int(span.end_s // HOUR_S) + 1):
            totals_s[hour % 24] += span.overlap_s(Span(hour * HOUR_S, HOUR_S))
    return totals_s


class Outcome(StrEnum):
    MATCHED = "matched"
    NOT_FOUND = "not found"
    NOT_COVERED = "not covered"


@dataclass(frozen=True)
class DiaryMatch:
    """`seizure` is its place among the seizures."""

    outcome: Outcome
    seizure: int | None = None


def match_diary(
    entries: Sequence[Span], seizures: Sequence[Span], covered: Sequence[Span]
) -> list[DiaryMatch]:
    """An entry is the time in which its seizure may have been; each seizure matches at most one.

    As many as possible are matched, each entry trying the nearest first. One that is left is
    "not found" only if most of its time was covered.
    """
    near = [
        sorted(
            (
                at
                for at, x in enumerate(seizures)
                if x.onset_s <= entry.end_s and x.end_s >= entry.onset_s
            ),
            key=lambda at: abs(seizures[at].onset_s - entry.onset_s - entry.duration_s / 2),
        )
        for entry in entries
    ]
    taken: dict[int, int] = {}

    def place(entry: int, tried: set[int]) -> bool:
        for seizure in sorted(near[entry], key=lambda each: each in taken):
            if seizure not in tried:
                tried.add(seizure)
                if seizure not in taken or place(taken[seizure], tried):
                    taken[seizure] = entry
                    return True
        return False

    for entry in range(len(entries)):
        place(entry, set())
    matched, spans = {entry: seizure for seizure, entry in taken.items()}, merged(covered)
    return [
        DiaryMatch(Outcome.MATCHED, matched[at])
        if at in matched
        else DiaryMatch(Outcome.NOT_FOUND if _is_covered(each, spans) else Outcome.NOT_COVERED)
        for at, each in enumerate(entries)
    ]


def _is_covered(entry: Span, spans: Sequence[Span]) -> bool:
    return covered_s(spans, entry) >= LEAST_COVERED_SHARE * entry.duration_s
