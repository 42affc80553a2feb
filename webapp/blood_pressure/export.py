"""A session's readings as a table."""

from django.http import HttpResponse

from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.blood_pressure.readings import Reading
from webapp.blood_pressure.results import SessionResult
from webapp.common.spreadsheets import csv_response

_HEADER = (
    "subject",
    "taken_at",
    "source",
    "status",
    "counted",
    "systolic_mmhg",
    "diastolic_mmhg",
    "mean_mmhg",
    "systolic_sd_mmhg",
    "diastolic_sd_mmhg",
    "pulse_bpm",
    "asleep",
    "method",
    "calibration",
    "note",
)


def readings_download(result: SessionResult) -> HttpResponse:
    session = result.session
    record(Action.DOWNLOADED, session)
    name = f"{session.owning_study}_{session.subject}_session{session.pk}_pressures.csv"
    return csv_response(_HEADER, (_row(result, each) for each in result.readings), name)


def _row(result: SessionResult, reading: Reading) -> list[object]:
    figures = (
        *(reading.pressures or [None] * 3),
        *(reading.sd or [None] * 2)[:2],
        reading.pulse_bpm,
    )
    return [
        result.session.subject.code,
        reading.taken_at.astimezone(result.plan.zone).isoformat() if reading.taken_at else "",
        str(reading.source),
        str(reading.state),
        int(reading.counts),
        *("" if each is None else round(each, 1) for each in figures),
        int(reading.is_asleep) if result.plan.asleep_interval_min and reading.taken_at else "",
        reading.method,
        str(reading.calibration or ""),
        reading.note,
    ]
