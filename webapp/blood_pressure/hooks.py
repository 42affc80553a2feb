"""What a blood-pressure session does with its recordings and their runs."""

from dataclasses import asdict
from zoneinfo import ZoneInfo

from signal_engine.core.recording import Role
from signal_engine.core.results import Result
from signal_engine.registry import ANALYSES
from webapp.accounts.models import User
from webapp.analysis.models import Run
from webapp.analysis.services import run_start, runs_cancel, runs_newest_first
from webapp.blood_pressure import kinds
from webapp.blood_pressure.alerts import alerts_follow, alerts_follow_study
from webapp.blood_pressure.models import Deflation, PulseCheck
from webapp.recordings.models import Recording
from webapp.studies.models import Session, Study


def recording_adopt(recording: Recording, user: User, *, was_confirmed: bool) -> None:
    """Analyse a confirmed recording, unless that is done.

    A pressure's unit matters to the result.
    """
    kind = recording.session.protocol_entry.analysis
    last, units = (
        runs_newest_first(recording, kind).first(),
        [x.unit for x in recording.channels.all()],
    )
    has_channel = any(Role(each) in ANALYSES[kind].roles for each in recording.channel_roles())
    if has_channel and (
        last is None or last.job.can_retry or last.is_outdated or last.channel_units != units
    ):
        run_start(recording=recording, kind=kind, user=user)
    recording_follow(recording)


def recording_release(recording: Recording) -> None:
    runs_cancel(recording, recording.session.protocol_entry.analysis)
    recording_follow(recording)


def recording_follow(recording: Recording) -> None:
    """Its alerts may be in the session that it was moved from."""
    if recording.session.protocol in kinds.WITH_READINGS:
        alerted = Session.objects.filter(
            pressure_alerts__reading_key__startswith=f"recording-{recording.pk}-"
        )
        for session in {recording.session, *alerted}:
            alerts_follow(session)


def session_changed(instance: Session, *, created: bool, raw: bool, **_: object) -> None:
    """Its date chooses the calibration, and its alerts rest while it is cancelled."""
    if not (created or raw) and instance.protocol in kinds.WITH_READINGS:
        alerts_follow(instance)


def study_changed(instance: Study, *, created: bool, raw: bool, **_: object) -> None:
    """Its zone places the recordings among the cuff readings."""
    if not (created or raw):
        alerts_follow_study(instance)


def cuff_marks(recording: Recording) -> list[tuple[float, str]]:
    if recording.start is None:
        return []
    start_s = recording.start.replace(tzinfo=ZoneInfo(recording.owning_study.time_zone)).timestamp()
    cuffs = recording.session.cuff_readings.filter(excluded_reason="", is_under_test=False)
    marks = (
        (x.taken_at.timestamp() - start_s, f"Cuff {x.systolic_mmhg}/{x.diastolic_mmhg}")
        for x in cuffs
    )
    return sorted(each for each in marks if 0 <= each[0] <= recording.duration_s)


def deflations_save(run: Run, result: Result) -> None:
    if run.recording.session.protocol not in kinds.WITH_READINGS:
        return
    rows = []
    for values in map(asdict, result.details):
        values["trace"]["format_version"] = Deflation.TRACE_FORMAT_VERSION
        rows.append(Deflation(run=run, **values | {"refusal": values["refusal"] or ""}))
    Deflation.objects.bulk_create(rows)
    alerts_follow(run.recording.session)


def pulse_checks_save(run: Run, result: Result) -> None:
    PulseCheck.objects.bulk_create(PulseCheck(run=run, **asdict(each)) for each in result.details)
