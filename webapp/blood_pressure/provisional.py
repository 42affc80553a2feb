"""A live deflation, judged as it will be once it is part of a recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from signal_engine.clinical.pressure_categories import whole
from webapp.analysis.models import Run
from webapp.blood_pressure.alerts import alerts_wanted
from webapp.blood_pressure.models import Deflation
from webapp.blood_pressure.readings import of_deflation
from webapp.blood_pressure.results import SessionResult, calibrations_in_turn, time_order
from webapp.recordings.models import Recording
from webapp.studies.models import Session

_UNCALIBRATED = "The balloon's pressures, not arterial ones. They raise no alert until calibrated."


@dataclass(frozen=True)
class Provisional:
    values: str
    pulse_bpm: int | None
    source: str
    note: str
    alert: str


def judged(
    session: Session, zero_at: datetime, measured: Sequence[Mapping[str, Any]]
) -> Provisional:
    """The last of `measured`, whose times count from `zero_at`. The others may be its baseline."""
    result, calibrations = SessionResult.of(session), calibrations_in_turn(session.owning_study)
    local = zero_at.astimezone(result.plan.zone)
    run = Run(
        recording=Recording(start_date=local.date(), start_time=local.timetz().replace(tzinfo=None))
    )
    rows = (Deflation(run=run, **{**each, "refusal": each["refusal"] or ""}) for each in measured)
    live = [of_deflation(x, None, result.plan, result.rules.method, calibrations) for x in rows]
    result, last = (
        replace(result, readings=sorted([*result.readings, *live], key=time_order)),
        live[-1],
    )
    values = last.pressures
    return Provisional(
        values=f"{whole(values.systolic)}/{whole(values.diastolic)}" if values else "",
        pulse_bpm=whole(last.pulse_bpm) if last.pulse_bpm else None,
        source=str(last.source),
        note=last.note or _UNCALIBRATED * last.is_uncalibrated,
        alert=next((words for each, words in alerts_wanted(result) if each is last), ""),
    )
