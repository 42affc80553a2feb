"""When readings are due, and which are done, missed or to be repeated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from itertools import pairwise

from webapp.blood_pressure.models import Plan
from webapp.blood_pressure.readings import Reading, State

_EARLY = timedelta(minutes=1)
FIRST_WITHIN = timedelta(hours=1)
"""A reading so long before the start still serves as the first."""


class Standing(StrEnum):
    DONE = "done"
    DUE = "due"
    REPEAT = "repeat"
    MISSED = "missed"
    FAILED = "failed"
    LATER = "later"


@dataclass(frozen=True)
class Slot:
    number: int
    due_at: datetime | None
    standing: Standing
    readings: Sequence[Reading] = ()

    @property
    def reading(self) -> Reading | None:
        """The one to show: an arterial pressure if there is one."""
        counted = (each for each in self.readings if each.counts)
        return min(counted, key=lambda each: each.is_uncalibrated, default=None)

    @property
    def is_open(self) -> bool:
        return self.standing in (Standing.DUE, Standing.REPEAT, Standing.LATER)


def start_of(plan: Plan, readings: Sequence[Reading]) -> datetime | None:
    """Unless it is set, the first reading's time, on the session's date if there is one then."""
    times = [x.taken_at for x in readings if x.taken_at and x.state is not State.EXCLUDED]
    that_day = (x for x in times if x.astimezone(plan.zone).date() == plan.session.date)
    return plan.started_at or min(that_day, default=min(times, default=None))


def due_times(plan: Plan, start: datetime) -> list[datetime]:
    """From the start to the end, both included. In UTC, where a day always has 24 h."""
    times, end = (
        [start.astimezone(UTC)],
        start.astimezone(UTC) + timedelta(minutes=plan.duration_min or 0),
    )
    while True:
        step_min = (plan.is_night(times[-1]) and plan.asleep_interval_min) or plan.interval_min
        if (following := times[-1] + timedelta(minutes=step_min)) > end:
            return times
        times.append(following)


def by_the_clock(
    plan: Plan, start: datetime, readings: Sequence[Reading], now: datetime
) -> Iterator[Slot]:
    """A reading belongs to the nearest time that one was due."""
    times = due_times(plan, start)
    half = timedelta(minutes=plan.interval_min / 2)
    edges = [
        times[0] - FIRST_WITHIN,
        *(a + (b - a) / 2 for a, b in pairwise(times)),
        times[-1] + half,
    ]
    for at, due_at in enumerate(times):
        own = [x for x in readings if x.taken_at and edges[at] <= x.taken_at < edges[at + 1]]
        if any(each.counts for each in own):
            standing = Standing.DONE
        elif now >= edges[at + 1]:
            standing = Standing.FAILED if own else Standing.MISSED
        else:
            standing = (
                Standing.REPEAT
                if own
                else Standing.DUE
                if now >= due_at - _EARLY
                else Standing.LATER
            )
        yield Slot(at + 1, due_at, standing, own)


def by_count(
    plan: Plan, done: Sequence[Sequence[Reading]], readings: Sequence[Reading], now: datetime
) -> Iterator[Slot]:
    """`done` has the readings of each finished step. The next is due an interval after the last."""
    for at, own in enumerate(done):
        yield Slot(at + 1, own[0].taken_at, Standing.DONE, own)
    last = readings[-1] if readings else None
    due_at = (
        last.taken_at + timedelta(minutes=plan.interval_min) if last and last.taken_at else None
    )
    for at in range(len(done), plan.count or 0):
        if at > len(done):
            yield Slot(at + 1, None, Standing.LATER)
        elif last and not last.counts:
            yield Slot(at + 1, due_at, Standing.REPEAT, [last])
        else:
            yield Slot(at + 1, due_at, Standing.LATER if due_at and now < due_at else Standing.DUE)
