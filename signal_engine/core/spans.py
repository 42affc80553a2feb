"""Arithmetic on stretches of time."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from math import ceil, isinf

from signal_engine.core.recording import TIME_TOLERANCE_S, Span


def merged(spans: Iterable[Span], closer_than_s: float = TIME_TOLERANCE_S) -> list[Span]:
    """In time order, joining those with less than `closer_than_s` between them."""
    joined: list[Span] = []
    for span in sorted(spans, key=lambda span: span.onset_s):
        onset_s, end_s = span.onset_s, span.end_s
        if joined and onset_s - joined[-1].end_s < closer_than_s:
            last = joined.pop()
            onset_s, end_s = last.onset_s, max(last.end_s, end_s)
            joined.append(Span(onset_s, end_s - onset_s))
        else:
            joined.append(Span(onset_s, span.duration_s))
    return joined


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What `spans` cover and `holes` do not, in time order."""
    cuts, left = merged(holes), []
    for span in merged(spans):
        onset_s = span.onset_s
        for index in range(bisect_right(cuts, onset_s, key=lambda cut: cut.end_s), len(cuts)):
            if cuts[index].onset_s >= span.end_s:
                break
            left.append(Span(onset_s, cuts[index].onset_s - onset_s))
            onset_s = cuts[index].end_s
        left.append(Span(onset_s, span.end_s - onset_s))
    return [span for span in left if span.duration_s > TIME_TOLERANCE_S]


def covered_s(spans: Sequence[Span], window: Span) -> float:
    """`spans` must not overlap one another."""
    return sum((span.overlap_s(window) for span in spans), 0.0)


def split(span: Span, longest_s: float) -> list[Span]:
    """Into pieces of `longest_s`, and what is left."""
    if isinf(longest_s):
        return [span]
    count = ceil((span.duration_s - TIME_TOLERANCE_S) / longest_s)
    onsets_s = (span.onset_s + index * longest_s for index in range(count))
    return [Span(onset_s, min(longest_s, span.end_s - onset_s)) for onset_s in onsets_s]
