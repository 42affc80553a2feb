"""Blood-pressure sessions, from 09:00 UTC on the test recordings' day."""

from datetime import UTC, timedelta

from tests.recordings import START
from webapp.blood_pressure import services
from webapp.blood_pressure.alerts import still_open
from webapp.blood_pressure.models import Alert, CuffReading
from webapp.studies.models import Session, Subject


def at(minutes):
    return START.replace(tzinfo=UTC) + timedelta(minutes=minutes)


def visit(lab, protocol, code=None, device=""):
    subject = Subject(study=lab.study).store(code=code) if code else lab.subject
    session = Session(subject=subject).store(date=START.date(), protocol=protocol)
    if device:
        services.plan_save(session, device=device)
    return session


def cuff(session, minutes, systolic, diastolic, **fields):
    values = {"taken_at": at(minutes), "systolic_mmhg": systolic, "diastolic_mmhg": diastolic}
    return services.cuff_save(CuffReading(session=session), **values, **fields)


def results(client, session):
    return client.get(f"/api/v1/pressure/sessions/{session.pk}/").json()


def open_alerts():
    return list(still_open(Alert.objects.order_by("pk")).values_list("message", flat=True))
