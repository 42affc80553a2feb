"""A summary in words, and as what its charts draw."""

from collections.abc import Iterator
from typing import Any

from django.template.defaultfilters import pluralize

from signal_engine.clinical.seizure_burden import (
    DAY_S,
    HOUR_S,
    Outcome,
    onsets_by_hour,
    seconds_by_hour,
)
from signal_engine.core.recording import Span
from signal_engine.core.spans import merged
from webapp.common.formatting import NO_VALUE, Headline, day, duration, percent, significant
from webapp.seizures.findings import Basis
from webapp.seizures.summary import Summary, moment_at, on_the_clock, seconds_at

_MOST_DAYS = 45
_UNSEEN_GAP_S = 60  # on a chart of a whole day
_BY_BASIS = {
    Basis.NONE: "no finished search for seizures, and is left out",
    Basis.HIDDEN: "a review that blinds you, and is left out",
}


def headlines(summary: Summary) -> list[Headline]:
    burden = summary.burden
    over = "observed or screened" if burden.screened_s else "observed"
    too_little = "Needs an hour of EEG"
    share = burden.share_of_time
    figures = [
        Headline(
            "Seizures" if summary.scoring == Basis.REVIEWED else "Possible seizures",
            NO_VALUE if burden.count is None else str(burden.count),
            f"{duration(burden.total_s)} in all" if burden.count else "",
        ),
        Headline(
            "Rate",
            NO_VALUE if burden.per_day is None else f"{burden.per_day:.1f}",
            too_little if burden.per_day is None else f"per 24 h {over}",
        ),
        Headline(
            "Median length",
            duration(burden.median_s),
            f"Longest {duration(burden.longest_s)}" if burden.count else "",
        ),
        Headline(
            "Burden",
            NO_VALUE if share is None else f"{significant(round(100 * share, 2))} %",
            too_little if share is None else f"of the time {over}",
        ),
        Headline(
            "Observed",
            duration(burden.observed_s),
            f"{percent(burden.observed_s / summary.recorded_s)} of {duration(summary.recorded_s)}",
        ),
    ]
    screened = Headline("Screened only", duration(burden.screened_s), "Not sent by the device")
    return [*figures, screened] if burden.screened_s else figures


def cautions(summary: Summary) -> Iterator[str]:
    for each in summary.findings:
        name = f"Recording {each.recording.pk}"
        if each.review and not (each.review.fits_time_axis or each.final):
            yield f"The rate of {name.lower()} was corrected, so its review no longer counts."
        if not each.counts:
            yield f"{name} has {_BY_BASIS[each.basis]}."
        elif each not in summary.counted:
            yield f"{name} is the same file as another, so it is not counted again."
        elif each.recording.start is None:
            yield f"{name} has no start time, so it is not in the charts or set against the diary."
    if summary.burden.screened_s:
        yield (
            "In screened time the device saw no pattern and sent nothing. Nobody can check it, "
            "and a seizure that the device missed is missed here."
        )


def diary_sentence(summary: Summary) -> str:
    counts = {each: sum(row.outcome is each for row in summary.diary) for each in Outcome}
    timed = len(on_the_clock(each.span for each in summary.seizures))
    unreported = timed - counts[Outcome.MATCHED]
    return (
        f"Of {len(summary.diary)} entr{pluralize(len(summary.diary), 'y,ies')}: "
        f"{counts[Outcome.MATCHED]} matched in the EEG, {counts[Outcome.NOT_FOUND]} not found in "
        f"observed or screened time, {counts[Outcome.NOT_COVERED]} at another time. "
        f"Seizures in the EEG but not in the diary: {unreported} of {timed}."
    )


def chart_data(summary: Summary) -> dict[str, Any] | None:
    """Hours are from each day's midnight. None if nothing is on the clock."""
    seizures = on_the_clock(each.span for each in summary.seizures)
    observed, screened = on_the_clock(summary.observed), on_the_clock(summary.screened)
    if not (observed or screened):
        return None
    # A device's many single windows would each be drawn a pixel wide, and look like much more.
    bars = {
        "screened": list(
            _by_day(merged([*screened, *observed] if screened else [], _UNSEEN_GAP_S))
        ),
        "observed": list(
            _by_day(
                [each for each in merged(observed, 1) if each.duration_s >= _UNSEEN_GAP_S]
                if screened
                else merged(observed, _UNSEEN_GAP_S)
            )
        ),
    }
    points = {
        "seizures": [_point(each.onset_s, duration(each.duration_s)) for each in seizures],
        "diary": [_point(seconds_at(x.entry.moment), x.outcome) for x in summary.diary],
    }
    numbers = sorted({each[0] for rows in (*bars.values(), *points.values()) for each in rows})
    rows = {number: place for place, number in enumerate(numbers[-_MOST_DAYS:])}
    return {
        "days": [day(moment_at(number * DAY_S)) for number in rows],
        "earlierDays": len(numbers) - len(rows),
        **{
            name: [(rows[number], *rest) for number, *rest in each if number in rows]
            for name, each in (bars | points).items()
        },
        "countByHour": onsets_by_hour(seizures),
        "coveredByHourH": [each / HOUR_S for each in seconds_by_hour([*observed, *screened])],
    }


def _point(at_s: float, words: str) -> tuple[Any, ...]:
    return int(at_s // DAY_S), at_s % DAY_S / HOUR_S, f"{moment_at(at_s):%H:%M}, {words}"


def _by_day(spans: list[Span]) -> Iterator[tuple[Any, ...]]:
    """Each piece's day, first hour and length in hours."""
    for span in spans:
        for number in range(int(span.onset_s // DAY_S), int(span.end_s // DAY_S) + 1):
            if length_s := span.overlap_s(Span(number * DAY_S, DAY_S)):
                first_s = max(span.onset_s - number * DAY_S, 0)
                yield number, round(first_s / HOUR_S, 4), round(length_s / HOUR_S, 4)
