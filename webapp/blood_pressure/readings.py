"""Cuff readings and measured deflations in one form, with reviews and calibrations applied."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from django.db.models import F, QuerySet
from django.urls import reverse

from signal_engine.blood_pressure import Pressures
from signal_engine.clinical.pressure_categories import doubt, impossibility, mean_pressure, whole
from webapp.analysis.models import Run
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import (
    Calibration,
    CuffReading,
    Decision,
    Deflation,
    Method,
    Plan,
    Verdict,
)
from webapp.studies.models import Session

_NO_MAXIMUM = "The published method found no peak in the envelope."


class Source(StrEnum):
    """Readings from two sources are never averaged together."""

    CUFF = "Cuff"
    RECORDED = "Recorded cuff"
    IN_EAR = "In-ear"
    UNCALIBRATED = "In-ear, uncalibrated"
    UNDER_TEST = "Device under test"


class State(StrEnum):
    ENTERED = "entered"
    AUTOMATIC = "automatic"
    ACCEPTED = "accepted"
    MOVED = "points moved"
    QUESTIONED = "questioned"
    EXCLUDED = "excluded"
    FAILED = "no reading"


@dataclass(frozen=True, eq=False)
class Reading:
    """`key` outlasts a rerun.

    `raw` is before calibration, and `note` says why it does not count.
    """

    key: str
    row: CuffReading | Deflation
    taken_at: datetime | None
    source: Source
    state: State
    pressures: Pressures | None
    pulse_bpm: float | None
    note: str = ""
    is_asleep: bool = False
    sd: Pressures | None = None
    raw: Pressures | None = None
    method: str = ""
    calibration: Calibration | None = None

    @property
    def counts(self) -> bool:
        return self.state not in (State.QUESTIONED, State.EXCLUDED, State.FAILED)

    @property
    def values(self) -> Pressures:
        if self.pressures is None:
            raise ValueError(f"{self.key} has no pressures.")
        return self.pressures

    @property
    def at_s(self) -> float:
        if self.taken_at is None:
            raise ValueError(f"{self.key} has no time.")
        return self.taken_at.timestamp()

    @property
    def deflation(self) -> Deflation | None:
        return self.row if isinstance(self.row, Deflation) else None

    @property
    def is_uncalibrated(self) -> bool:
        return self.source is Source.UNCALIBRATED

    @property
    def is_beyond_calibration(self) -> bool:
        return bool(self.calibration and self.raw and not self.calibration.fitted.covers(self.raw))

    @property
    def url(self) -> str:
        return reverse(
            "pressure:measurement" if self.deflation else "pressure:cuff_edit", args=[self.row.pk]
        )


def timed(readings: Iterable[Reading]) -> list[Reading]:
    """Those that count and have a time."""
    return [each for each in readings if each.counts and each.taken_at]


def mean_of(readings: Sequence[Reading]) -> Pressures:
    columns = zip(*(each.values for each in readings), strict=True)
    return Pressures(*(sum(each) / len(each) for each in columns))


def of_cuff(row: CuffReading, plan: Plan) -> Reading:
    state, note = State.ENTERED, ""
    if row.excluded_reason:
        state, note = State.EXCLUDED, row.excluded_reason
    elif row.doubt and not row.is_confirmed:
        state, note = State.QUESTIONED, row.doubt
    both = (row.systolic_mmhg, row.diastolic_mmhg)
    return Reading(
        key=f"cuff-{row.pk}",
        row=row,
        taken_at=row.taken_at,
        source=Source.UNDER_TEST if row.is_under_test else Source.CUFF,
        state=state,
        pressures=Pressures(*both, row.mean_mmhg or mean_pressure(*both)),
        pulse_bpm=row.pulse_bpm,
        note=note,
        is_asleep=plan.is_night(row.taken_at) if row.is_asleep is None else row.is_asleep,
    )


def of_deflation(
    row: Deflation,
    decision: Decision | None,
    plan: Plan,
    method: str,
    calibrations: Sequence[Calibration],
) -> Reading:
    method = decision.method if decision else method
    raw = (decision and decision.pressures) or row.by(method)
    calibration = next((x for x in calibrations if _applies(x, row, plan, method)), None)
    is_fitted = raw is not None and raw == row.by(Method.ENVELOPE)
    pressures, sd = raw, Pressures(*row.sd) if is_fitted else None
    if calibration and raw:
        pressures, sd = calibration.fitted.apply(raw), sd and calibration.fitted.sd(raw, sd)
    source = (
        Source.RECORDED
        if not row.is_in_ear
        else Source.IN_EAR
        if calibration
        else Source.UNCALIBRATED
    )
    state, note = _state(row, decision, pressures, source)
    taken_at, recording = None, row.run.recording
    if recording.start:
        middle = timedelta(seconds=round(row.onset_s + row.duration_s / 2))
        taken_at = recording.start.replace(tzinfo=plan.zone).astimezone(UTC) + middle
    return Reading(
        key=row.key,
        row=row,
        taken_at=taken_at,
        source=source,
        state=state,
        pressures=None if state is State.FAILED else pressures,
        pulse_bpm=row.pulse_bpm,
        note=note,
        is_asleep=bool(taken_at and plan.is_night(taken_at)),
        sd=sd,
        raw=raw,
        method=method,
        calibration=calibration,
    )


def _applies(calibration: Calibration, row: Deflation, plan: Plan, method: str) -> bool:
    return (
        calibration.subject_id in (None, plan.session.subject_id)
        and calibration.device.lower() in ("", plan.device.lower())
        and (calibration.method, calibration.is_in_ear) == (method, row.is_in_ear)
        and (calibration.applies_from or plan.session.date) <= plan.session.date
    )


def _state(
    row: Deflation, decision: Decision | None, pressures: Pressures | None, source: Source
) -> tuple[State, str]:
    if pressures is None:
        return (
            State.FAILED,
            f"{row.refusal.capitalize()}. {row.advice}" if row.refusal else _NO_MAXIMUM,
        )
    if decision and decision.verdict == Verdict.EXCLUDED:
        return State.EXCLUDED, decision.reason
    shown = (whole(pressures.systolic), whole(pressures.diastolic), None)
    is_arterial = source is not Source.UNCALIBRATED
    if is_arterial and (cause := impossibility(*shown)):
        return State.FAILED, f"{cause} Check the unit and the calibration."
    if decision:
        return State.MOVED if decision.verdict == Verdict.MOVED else State.ACCEPTED, decision.reason
    return (
        (State.QUESTIONED, cause)
        if is_arterial and (cause := doubt(*shown))
        else (State.AUTOMATIC, "")
    )


def current_runs(sessions: Sequence[Session], kind: str) -> dict[int, Run]:
    """The newest finished one of each recording in use, by the recording's key."""
    return {each.recording_id: each for each in _finished_runs(sessions, kind)}


def _finished_runs(sessions: Sequence[Session], kind: str) -> QuerySet[Run]:
    return (
        Run.objects.filter(
            recording__session__in=sessions, kind=kind, time_scale=F("recording__time_scale")
        )
        .filter(recording__derived_from=None)
        .exclude(recording__confirmed_at=None)
        .exclude(model=None)
        .select_related("recording", "model")
        .order_by("pk")
    )


def current_deflations(sessions: Sequence[Session]) -> Iterator[tuple[Deflation, Decision | None]]:
    """Those of each newest run, but one that was reviewed stands in for its rerun."""
    runs = {each.pk: each for each in _finished_runs(sessions, kinds.ESTIMATOR)}
    newest = {each.recording_id: each for each in runs.values()}
    made = Decision.objects.filter(deflation__run__recording__session__in=sessions).order_by("pk")
    decisions = {each.deflation_id: each for each in made}
    rows = Deflation.objects.filter(run__recording__session__in=sessions).defer("trace")
    kept: dict[int, list[Deflation]] = defaultdict(list)
    for row in sorted(rows, key=lambda x: -decisions[x.pk].pk if x.pk in decisions else 0):
        if row.run_id not in runs:
            continue
        row.run = run = runs[row.run_id]
        last, others = newest[run.recording_id], kept[run.recording_id]
        is_same_input = (run.channel_roles, run.channel_units) == (
            last.channel_roles,
            last.channel_units,
        )
        stands = run is last or (row.pk in decisions and is_same_input)
        if stands and not any(x.run is not run and x.span.overlap_s(row.span) for x in others):
            others.append(row)
            yield row, decisions.get(row.pk)
