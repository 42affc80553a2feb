"""Raising alerts from a study's limits, and acknowledging them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from signal_engine.clinical.pressure_categories import whole
from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.blood_pressure.models import Alert
from webapp.blood_pressure.readings import Reading, State
from webapp.blood_pressure.results import SessionResult
from webapp.studies.models import Session, Study


def still_open(alerts: QuerySet[Alert]) -> QuerySet[Alert]:
    return alerts.filter(is_current=True, acknowledged_at=None, session__is_cancelled=False)


def alerts_follow(session: Session) -> None:
    """Call it in the transaction that changes anything a session's readings rest on."""
    _bring_up_to_date([SessionResult.of(session)])


def alerts_follow_study(study: Study) -> None:
    _bring_up_to_date(SessionResult.in_study(study))


@write_transaction()
def alerts_acknowledge(alerts: Iterable[Alert], *, user: User, action: str) -> None:
    waiting = list(Alert.objects.filter(pk__in=[each.pk for each in alerts], acknowledged_at=None))
    if not waiting:
        raise ValidationError("There is nothing left to acknowledge.")
    for alert in waiting:
        alert.store(acknowledged_by=user, acknowledged_at=timezone.now(), action=action)


def _bring_up_to_date(results: list[SessionResult]) -> None:
    stored: dict[int, dict[tuple[str, str], Alert]] = defaultdict(dict)
    for alert in Alert.objects.filter(session__in=[each.session for each in results]):
        stored[alert.session_id][alert.reading_key, alert.message] = alert
    for result in results:
        own = stored[result.session.pk]
        for reading, message in alerts_wanted(result):
            new = Alert(session=result.session, reading_key=reading.key, message=message)
            seen = (key for key, x in own.items() if x.acknowledged_at and _covers(x, new))
            alert = own.pop(next(seen, (reading.key, message)), new)
            if alert is new or not alert.is_current or alert.taken_at != reading.taken_at:
                alert.store(is_current=True, taken_at=reading.taken_at)
        for alert in own.values():
            if alert.is_current:
                alert.store(is_current=False)


def _covers(old: Alert, new: Alert) -> bool:
    """Whether it is about the same values, and gave every cause that the new one gives."""
    (values, causes), (new_values, new_causes) = (x.message[:-1].split(": ") for x in (old, new))
    is_same = (old.reading_key, values) == (new.reading_key, new_values)
    return is_same and set(causes.split(", ")) >= set(new_causes.split(", "))


def alerts_wanted(result: SessionResult) -> Iterator[tuple[Reading, str]]:
    """A questioned reading raises one too: it may be true."""
    hypotensive = [x for each in result.series for x in each.hypotensive or ()]
    hypotensive += [
        x for each in result.series if each.treatment for x in each.treatment.in_question
    ]
    for reading in result.readings:
        if reading.is_uncalibrated or not (reading.counts or reading.state is State.QUESTIONED):
            continue
        values, causes = (*reading.values[:2], reading.pulse_bpm), []
        for (name, (low, high)), value in zip(result.rules.limits.items(), values, strict=True):
            if value and ((low and whole(value) < low) or (high and whole(value) >= high)):
                causes.append(
                    f"{'low' if low and whole(value) < low else 'high'} {name}"
                    + (f" of {whole(value)}" if name == "pulse" else "")
                )
        if reading in hypotensive:
            causes.append("intradialytic hypotension")
        if causes:
            shown = f"{whole(reading.values.systolic)}/{whole(reading.values.diastolic)} mmHg"
            yield reading, f"{reading.source} {shown}: {', '.join(causes)}."
