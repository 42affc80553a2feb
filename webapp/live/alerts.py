"""Raising alerts and acknowledging them."""

from dataclasses import asdict, dataclass

from django.db.models import QuerySet
from django.utils import timezone

from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.devices.models import Stream
from webapp.live.models import LiveAlert


@dataclass(frozen=True)
class Finding:
    kind: LiveAlert.Kind
    key: str
    message: str
    onset_s: float
    window_end_s: float


@write_transaction()
def alert_raise(stream: Stream, finding: Finding) -> None:
    if not stream.alerts.filter(kind=finding.kind, key=finding.key).exists():
        fields = asdict(finding) | {"message": finding.message[:400]}
        LiveAlert(stream=stream, happened_at=stream.moment_of(finding.onset_s)).store(**fields)


@write_transaction()
def alert_acknowledge(alert: LiveAlert, *, user: User, action: str = "") -> LiveAlert:
    """The first person's stands."""
    alert.refresh_from_db()
    if alert.acknowledged_at:
        return alert
    return alert.store(acknowledged_by=user, acknowledged_at=timezone.now(), action=action)


def unacknowledged(alerts: QuerySet[LiveAlert]) -> QuerySet[LiveAlert]:
    loud = [each for each in LiveAlert.Kind if each not in LiveAlert.QUIET_KINDS]
    return alerts.filter(acknowledged_at=None, kind__in=loud)
