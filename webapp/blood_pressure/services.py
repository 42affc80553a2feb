"""Entering readings and symptoms, planning, and reviewing measurements."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.blood_pressure.alerts import alerts_follow, alerts_follow_study
from webapp.blood_pressure.models import (
    CuffReading,
    Decision,
    Deflation,
    Plan,
    PressureRules,
    Symptom,
    Verdict,
)
from webapp.blood_pressure.readings import Reading
from webapp.blood_pressure.results import SessionResult
from webapp.studies.models import Session, Study

_VALUES = ("systolic_mmhg", "diastolic_mmhg", "pulse_bpm")
_AT_THE_BEDSIDE = timedelta(minutes=5)


@write_transaction()
def cuff_save(reading: CuffReading, *, reason: str = "", **values: Any) -> CuffReading:
    """An implausible value is refused until it is confirmed. A correction needs its reason."""
    stored = CuffReading.objects.filter(pk=reading.pk).first()
    if stored and any(values.get(x, getattr(stored, x)) != getattr(stored, x) for x in _VALUES):
        values.setdefault("is_confirmed", False)
    _require_reason(stored, reason or values.get("excluded_reason", ""))
    with because(reason or values.get("excluded_reason", "")):
        # Not `reading` itself, which would keep its new key after a refusal is rolled back.
        saved = (stored or CuffReading(session=reading.session)).store(**values)
    if saved.doubt and not (saved.is_confirmed or saved.excluded_reason):
        raise ValidationError(
            {"is_confirmed": f"{saved.doubt} Check it; correct it, or confirm it."}
        )
    if not stored:
        _start_clock(saved)
    alerts_follow(saved.session)
    return saved


def _start_clock(reading: CuffReading) -> None:
    """A first reading at the bedside fixes the start, so that one entered later cannot move it."""
    if abs(timezone.now() - reading.taken_at) > _AT_THE_BEDSIDE:
        return
    result = SessionResult.of(reading.session)
    if result.plan.duration_min and not result.plan.started_at and result.start == reading.taken_at:
        result.plan.store(started_at=reading.taken_at)


@write_transaction()
def symptom_save(symptom: Symptom, *, reason: str = "", **values: Any) -> Symptom:
    reason = reason or values.get("excluded_reason", "")
    _require_reason(symptom if symptom.pk else None, reason)
    with because(reason):
        symptom.store(**values)
    alerts_follow(symptom.session)
    return symptom


def _require_reason(stored: object, reason: str) -> None:
    if stored and not reason.strip():
        raise ValidationError({"reason": "Say why it is changed."})


@write_transaction()
def plan_save(session: Session, **values: Any) -> Plan:
    plan = Plan.of(session).store(**values)
    alerts_follow(session)
    return plan


@write_transaction()
def plan_start(session: Session) -> Plan:
    """Pressing it again changes nothing."""
    return plan_save(
        session, started_at=Plan.of(session).started_at or timezone.now().replace(microsecond=0)
    )


@write_transaction()
def rules_save(study: Study, **values: Any) -> PressureRules:
    rules = PressureRules.of(study).store(**values)
    alerts_follow_study(study)
    return rules


def reading_of(deflation: Deflation, result: SessionResult) -> Reading | None:
    """None if a newer run has replaced it, or its recording is set aside."""
    return next((each for each in result.readings if each.row == deflation), None)


@write_transaction()
def deflation_decide(
    deflation: Deflation, *, user: User, verdict: str, reason: str = "", **points: float | None
) -> Decision:
    """`points` are in the device's own mmHg, and are read only if they are moved."""
    result = SessionResult.of(deflation.run.recording.session)
    if reading_of(deflation, result) is None:
        raise ValidationError("This measurement was replaced by a newer run, or is set aside.")
    if deflation.refusal:
        raise ValidationError(f"There is no reading to review: {deflation.refusal}.")
    if not reason.strip() and (verdict != Verdict.ACCEPTED or deflation.decisions.exists()):
        raise ValidationError({"reason": "Say why."})
    proposed = deflation.by(result.rules.method)
    if verdict == Verdict.ACCEPTED and proposed is None:
        raise ValidationError("The study's method gave no points to accept; move them instead.")
    if verdict != Verdict.MOVED:
        names = ("systolic_mmhg", "diastolic_mmhg", "mean_mmhg")
        points = dict(zip(names, proposed, strict=True)) if proposed else {}
    with because(reason):
        decision = Decision(deflation=deflation, created_by=user).store(
            verdict=verdict, method=result.rules.method, reason=reason, **points
        )
    alerts_follow(result.session)
    return decision
