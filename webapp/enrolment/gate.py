"""No collection without consent. Saving any row in `GUARDS` passes through here."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError

from webapp.common.formatting import day
from webapp.studies.models import DataUse, Session, Standing, Subject


def consent_lack(subject: Subject, on: date) -> str:
    """Why their consent does not cover that day; blank if it does."""
    if not subject.study.requires_consent:
        return ""
    consents = subject.consents.filter(void_reason="")
    given = consents.filter(signed_on__lte=on)
    renewals = subject.study.consent_versions.filter(needs_reconsent=True, effective_on__lte=on)
    needed = renewals.last()
    if (given.filter(form__effective_on__gte=needed.effective_on) if needed else given).exists():
        return ""
    if given.exists():
        return f"{subject} must consent again, to {str(needed).lower()} or a later one."
    if first := consents.order_by("signed_on").first():
        return f"{subject} consented on {day(first.signed_on)}, which is after {day(on)}."
    return f"{subject} has no consent on record."


def collection_bar(subject: Subject, on: date, *, is_file: bool = False) -> str:
    """A file from before the end may still come in, if their data is used."""
    if subject.standing == Standing.WITHDRAWN:
        is_earlier = is_file and subject.ended_on is not None and on <= subject.ended_on
        if not (is_earlier and subject.data_use == DataUse.USED):
            return f"{subject} withdrew on {day(subject.ended_on)}."
    return consent_lack(subject, on)


def require_consent(subject: Subject, on: date | None = None, *, is_file: bool = False) -> None:
    subject = Subject.objects.select_related("study").get(pk=subject.pk)
    today = subject.study.today()
    if bar := collection_bar(subject, min(on or today, today), is_file=is_file):
        raise ValidationError(f"{bar} Nothing can be collected.")


def require_for_file(session: Session) -> None:
    require_consent(session.subject, session.date, is_file=True)


def _of_session(row: Any) -> None:
    require_consent(row.session.subject, row.session.date)


def _local_day(row: Any, moment: datetime) -> date:
    return moment.astimezone(ZoneInfo(row.owning_study.time_zone)).date()


def _of_reading(reading: Any) -> None:
    is_file = reading.source_id is not None
    for on in {reading.session.date, _local_day(reading, reading.taken_at)}:
        require_consent(reading.session.subject, on, is_file=is_file)


def _of_placement(placement: Any) -> None:
    for on in (None, _local_day(placement, placement.began_at)):
        require_consent(placement.session.subject, on)


def _of_day(mwt_day: Any) -> None:
    if mwt_day.woke_at or mwt_day.epworth_total is not None:
        _of_session(mwt_day)


def _of_booking(session: Session) -> None:
    """A first visit is booked before anyone consents."""
    if session.is_cancelled:
        return
    if session.pk and (session.recordings.exists() or session.cuff_readings.exists()):
        if lack := consent_lack(session.subject, min(session.date, session.owning_study.today())):
            raise ValidationError({"date": f"{lack} This session holds data."})
    elif session.subject.standing == Standing.WITHDRAWN:
        require_for_file(session)
        if session.date > session.owning_study.today():
            raise ValidationError(f"{session.subject} has withdrawn.")


# Adverse events are not here: harm must always be recordable.
GUARDS: dict[str, Callable[[Any], None]] = {
    "studies.Session": _of_booking,
    "casebook.Medication": lambda row: require_consent(row.subject),
    "imports.Upload": lambda row: require_for_file(row.session),
    "mwt.MwtDay": _of_day,
    "mwt.LoggedTrial": _of_session,
    "mwt.LoggedMark": lambda row: _of_session(row.trial),
    "seizures.DiaryEntry": lambda row: require_consent(row.subject),
    "blood_pressure.CuffImport": lambda row: require_for_file(row.session),
    "blood_pressure.CuffReading": _of_reading,
    "blood_pressure.Symptom": _of_session,
    "devices.Placement": _of_placement,
}

# What is there can always be corrected, but a change to these is as good as a new row.
_ALSO_ON_CHANGING = {
    "studies.Session": ("date", "is_cancelled"),
    "mwt.MwtDay": ("woke_at", "epworth_total"),
    "mwt.LoggedTrial": ("lights_out_at",),
}


def guard(instance: Any, **_: Any) -> None:
    label = instance._meta.label
    if instance.pk is not None:
        watched = {name: getattr(instance, name) for name in _ALSO_ON_CHANGING.get(label, ())}
        if not watched or type(instance).objects.filter(pk=instance.pk, **watched).exists():
            return
    GUARDS[label](instance)
