"""A session's figures, worked out afresh from its readings each time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from math import inf
from statistics import mean
from typing import Self

from django.utils import timezone

from signal_engine.blood_pressure import Pressures
from signal_engine.clinical import dialysis
from signal_engine.clinical.ambulatory import Day, DayReading, Spread
from signal_engine.clinical.pressure_categories import whole
from webapp.blood_pressure import kinds, schedule
from webapp.blood_pressure.models import Calibration, CuffReading, Plan, PressureRules, Symptom
from webapp.blood_pressure.pairing import Pair, pairs_in
from webapp.blood_pressure.readings import (
    Reading,
    Source,
    State,
    current_deflations,
    mean_of,
    of_cuff,
    of_deflation,
    timed,
)
from webapp.studies.models import Session, Study

_BEFORE_DIALYSIS_S = (-schedule.FIRST_WITHIN.total_seconds(), 300)  # from its start
_LOW_SYSTOLIC_MMHG = 90  # no guideline has a floor, and would call shock “optimal”


@dataclass(frozen=True)
class Treatment:
    """`episodes` has the readings that meet each definition; None where it cannot be judged.

    `in_question` would meet the study's definition if questioned readings were confirmed.
    """

    before: Reading | None
    lowest: Reading | None
    limit_mmhg: int
    episodes: dict[dialysis.Definition, list[Reading] | None]
    in_question: Sequence[Reading] = ()

    @property
    def fall_mmhg(self) -> float | None:
        return (
            self.before.values.systolic - self.lowest.values.systolic
            if self.before and self.lowest
            else None
        )


@dataclass(frozen=True, eq=False)
class Series:
    """The readings of one source that count. Uncalibrated ones get no clinical judgement."""

    result: "SessionResult"
    source: Source
    readings: list[Reading]

    @property
    def is_arterial(self) -> bool:
        return self.source is not Source.UNCALIBRATED

    @property
    def mean(self) -> Pressures:
        """Over a day, each hour counts alike."""
        plain = mean_of(self.readings)
        if self.day and (whole := self.day.whole):
            shift = (
                whole.systolic.mean - plain.systolic + 2 * (whole.diastolic.mean - plain.diastolic)
            ) / 3
            return Pressures(whole.systolic.mean, whole.diastolic.mean, plain.mean + shift)
        return plain

    @property
    def spreads(self) -> list[Spread]:
        return [Spread.of([each.values[at] for each in self.readings]) for at in (0, 1)]

    @property
    def pulse_bpm(self) -> float | None:
        rates = [each.pulse_bpm for each in self.readings if each.pulse_bpm]
        return mean(rates) if rates else None

    @property
    def category(self) -> str | None:
        """The guidelines' categories are for seated readings, not for a day's or a dialysis'."""
        is_seated = self.result.session.protocol in (kinds.READINGS, kinds.VALIDATION)
        if not (is_seated and self.is_arterial):
            return None
        category = self.result.rules.categories.category(*self.mean[:2])
        is_lowest = category == self.result.rules.categories.categories[0][0]
        return "low" if is_lowest and whole(self.mean.systolic) < _LOW_SYSTOLIC_MMHG else category

    @cached_property
    def day(self) -> Day | None:
        result, own = self.result, timed(self.readings)
        if result.session.protocol != kinds.AMBULATORY or not own or not result.start:
            return None
        slots = list(schedule.by_the_clock(result.plan, result.start, own, result.now))
        readings = [DayReading(x.at_s, *x.values[:2], x.is_asleep) for x in own]
        return Day.of(readings, sum(bool(each.readings) for each in slots), len(slots))

    @cached_property
    def treatment(self) -> Treatment | None:
        result, own = self.result, timed(self.readings)
        # An ear's balloon is often fitted and tried well before dialysis starts.
        arterial = [x for x in result.readings if not x.is_uncalibrated]
        start = schedule.start_of(result.plan, arterial)
        if result.session.protocol != kinds.DIALYSIS or not (own and start and self.is_arterial):
            return None
        questioned = [
            x
            for x in arterial
            if x.source is self.source and x.state is State.QUESTIONED and x.taken_at
        ]
        sure, possible = (self._judged(x, start.timestamp()) for x in (own, own + questioned))
        met = {x: None if possible.episodes[x] and not y else y for x, y in sure.episodes.items()}
        extra = possible.episodes[result.rules.definition] or []
        return replace(sure, episodes=met, in_question=extra if questioned else [])

    def _judged(self, own: list[Reading], start_s: float) -> Treatment:
        near = [
            x for x in own if _BEFORE_DIALYSIS_S[0] <= x.at_s - start_s <= _BEFORE_DIALYSIS_S[1]
        ]
        before = min(near, key=lambda x: (x.at_s > start_s, abs(x.at_s - start_s)), default=None)
        later = [x for x in own if x.at_s > max(start_s, before.at_s if before else -inf)]
        first, during = _for_rules(before) if before else None, list(map(_for_rules, later))
        complaints = [
            dialysis.Complaint(x.noted_at.timestamp(), bool(x.kinds), bool(x.intervention))
            for x in self.result.symptoms
            if not x.excluded_reason
        ]
        found = {x: dialysis.hypotensive(x, first, during, complaints) for x in dialysis.Definition}
        return Treatment(
            before,
            min(later, key=lambda each: each.values.systolic, default=None),
            dialysis.nadir_limit_mmhg(first),
            {
                key: None if met is None else [x for x in later if _for_rules(x) in met]
                for key, met in found.items()
            },
        )

    @property
    def hypotensive(self) -> list[Reading] | None:
        """By the study's definition."""
        return self.treatment.episodes[self.result.rules.definition] if self.treatment else None


def _for_rules(reading: Reading) -> dialysis.TreatmentReading:
    return dialysis.TreatmentReading(reading.at_s, reading.values.systolic, reading.values.mean)


@dataclass(frozen=True, eq=False)
class SessionResult:
    """`readings` are in time order, with those that have no time last."""

    session: Session
    plan: Plan
    rules: PressureRules
    readings: list[Reading]
    symptoms: list[Symptom]
    now: datetime

    @classmethod
    def of(cls, session: Session) -> Self:
        return cls.of_many(session.owning_study, [session])[0]

    @classmethod
    def in_study(cls, study: Study, **conditions: object) -> list[Self]:
        """Without cancelled sessions."""
        sessions = Session.objects.filter(
            subject__study=study, protocol__in=kinds.WITH_READINGS, is_cancelled=False
        )
        return cls.of_many(
            study,
            sessions.filter(**conditions).select_related("subject__study").order_by("date", "pk"),
        )

    @classmethod
    def of_many(cls, study: Study, chosen: Iterable[Session]) -> list[Self]:
        """In as many queries for a hundred sessions as for one."""
        sessions, rules, now = list(chosen), PressureRules.of(study), timezone.now()
        stored = {each.session_id: each for each in Plan.objects.filter(session__in=sessions)}
        plans = {each.pk: stored.get(each.pk) or Plan.default_for(each) for each in sessions}
        for session in sessions:
            plans[session.pk].session = session
        calibrations = calibrations_in_turn(study)
        readings: dict[int, list[Reading]] = defaultdict(list)
        for cuff in CuffReading.objects.filter(session__in=sessions).order_by("pk"):
            readings[cuff.session_id].append(of_cuff(cuff, plans[cuff.session_id]))
        for row, decision in current_deflations(sessions):
            plan = plans[row.run.recording.session_id]
            readings[plan.session.pk].append(
                of_deflation(row, decision, plan, rules.method, calibrations)
            )
        symptoms = defaultdict(list)
        for symptom in Symptom.objects.filter(session__in=sessions).order_by("noted_at", "pk"):
            symptoms[symptom.session_id].append(symptom)
        return [
            cls(x, plans[x.pk], rules, sorted(readings[x.pk], key=time_order), symptoms[x.pk], now)
            for x in sessions
        ]

    @property
    def start(self) -> datetime | None:
        return schedule.start_of(self.plan, self.readings)

    @cached_property
    def series(self) -> list[Series]:
        """The one that leads comes first: arterial, and with the most readings."""
        found = (
            Series(self, x, [y for y in self.readings if y.counts and y.source is x])
            for x in Source
        )
        return sorted(
            (x for x in found if x.readings), key=lambda x: (not x.is_arterial, -len(x.readings))
        )

    @cached_property
    def pairs(self) -> list[Pair]:
        return list(pairs_in(self.session, self.readings, self.rules.pair_within_min))

    @cached_property
    def slots(self) -> list[schedule.Slot]:
        """Empty before a plan that runs by the clock has started."""
        if self.plan.duration_min:
            return (
                list(schedule.by_the_clock(self.plan, self.start, self.readings, self.now))
                if self.start
                else []
            )
        most = max((each.readings for each in self.series), key=len, default=[])
        done = [[each] for each in most]
        if self.session.protocol == kinds.VALIDATION:
            done = [[each.device, *each.cuffs] for each in self.pairs]
        return list(schedule.by_count(self.plan, done, self.readings, self.now))

    @property
    def planned_count(self) -> int:
        return self.plan.count or len(self.slots)

    @property
    def has_measurements(self) -> bool:
        return any(each.deflation for each in self.readings)

    @property
    def done_count(self) -> int:
        return sum(each.standing is schedule.Standing.DONE for each in self.slots)


def time_order(reading: Reading) -> tuple[float, int]:
    return reading.at_s if reading.taken_at else inf, reading.row.pk or 0


def calibrations_in_turn(study: Study) -> Sequence[Calibration]:
    """A subject's own comes before a device's, and a newer before an older."""
    in_use = study.calibrations.filter(withdrawn_reason="").select_related("subject")
    return sorted(in_use, key=lambda each: (each.subject_id is None, not each.device, -each.pk))
