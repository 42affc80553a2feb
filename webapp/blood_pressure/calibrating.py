"""Fitting and withdrawing calibrations."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

from django.core.exceptions import ValidationError

from signal_engine.blood_pressure import calibration as engine
from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.blood_pressure.alerts import alerts_follow_study
from webapp.blood_pressure.models import Calibration, CalibrationPair
from webapp.blood_pressure.pairing import Pair
from webapp.blood_pressure.results import SessionResult
from webapp.studies.models import DataUse, Study, Subject


def pairs_on_offer(study: Study, subject: Subject | None, device: str) -> list[Pair]:
    """Those of measured deflations by the study's method."""
    return [
        pair
        for result in SessionResult.in_study(study, **({"subject": subject} if subject else {}))
        if result.session.subject.data_use == DataUse.USED
        if device.lower() in ("", result.plan.device.lower())
        for pair in result.pairs
        if pair.device.raw and pair.device.method == result.rules.method
    ]


def outdated_pairs(calibration: Calibration) -> list[CalibrationPair]:
    """Those whose readings were corrected, excluded or set aside after it was fitted."""
    rows = list(calibration.pairs.select_related("deflation__run__recording"))
    sessions = {each.deflation.run.recording.session_id for each in rows}
    standing = {
        pair.device.key: pair
        for result in SessionResult.in_study(calibration.study, pk__in=sessions)
        for pair in result.pairs
    }

    def stands(row: CalibrationPair) -> bool:
        pair = standing.get(row.deflation.key)
        if pair is None or list(pair.reference) != row.reference_mmhg:
            return False
        return (
            pair.device.method != calibration.method or list(pair.device.raw or ()) == row.raw_mmhg
        )

    return [each for each in rows if not stands(each)]


@write_transaction()
def calibration_fit(
    *,
    study: Study,
    user: User,
    deflations: Sequence[int],
    reason: str,
    subject: Subject | None = None,
    device: str = "",
    degree: int = 0,
    applies_from: date | None = None,
) -> Calibration:
    if not (subject or device):
        raise ValidationError("Name a subject, a device, or both.")
    on_offer = {each.device.row.pk: each for each in pairs_on_offer(study, subject, device)}
    if lacking := sorted(set(deflations) - set(on_offer)):
        raise ValidationError(
            {"deflations": f"Measurement {lacking[0]} is not in a pair of this subject or device."}
        )
    pairs = [on_offer[each] for each in sorted(set(deflations))]
    raws = [each.device.raw for each in pairs if each.device.raw]
    fitted = engine.Calibration.fit(
        raws, [x.reference for x in pairs], [x.session.subject_id for x in pairs], degree
    )
    if len(places := {x.device.deflation.is_in_ear for x in pairs if x.device.deflation}) > 1:
        raise ValidationError({"deflations": "Choose in-ear measurements or arm ones, not both."})
    earlier = study.calibrations.filter(subject=subject, device__iexact=device)
    with because(reason):
        calibration = Calibration(study=study, created_by=user).store(
            subject=subject,
            device=device,
            number=earlier.count() + 1,
            method=pairs[0].device.method,
            is_in_ear=places.pop(),
            degree=degree,
            curves={"format_version": Calibration.CURVES_FORMAT_VERSION, **asdict(fitted)},
            applies_from=applies_from,
            reason=reason,
        )
    CalibrationPair.objects.bulk_create(
        CalibrationPair(
            calibration=calibration,
            deflation_id=pair.device.row.pk,
            subject_id=pair.session.subject_id,
            cuff_readings=[each.row.pk for each in pair.cuffs],
            raw_mmhg=pair.device.raw,
            reference_mmhg=pair.reference,
        )
        for pair in pairs
    )
    alerts_follow_study(study)
    return calibration


@write_transaction()
def calibration_withdraw(calibration: Calibration, *, reason: str) -> Calibration:
    """The version before it applies again. Its pairs still never count towards validation."""
    calibration.refresh_from_db()
    if calibration.withdrawn_reason:
        raise ValidationError("It is withdrawn already.")
    with because(reason):
        calibration.store(withdrawn_reason=reason)
    alerts_follow_study(calibration.study)
    return calibration
