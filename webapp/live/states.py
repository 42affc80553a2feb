"""What the live pages ask for again and again. Each answer takes the same few queries."""

from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from webapp.accounts.models import User
from webapp.blood_pressure.alerts import still_open
from webapp.blood_pressure.models import Alert
from webapp.common.formatting import duration
from webapp.devices.models import STREAM_SILENT_AFTER_S, Placement, Stream, seconds_since
from webapp.live.alerts import unacknowledged
from webapp.live.models import LiveAlert
from webapp.live.worker import LEASE
from webapp.studies.access import Permission, study_ids, visible
from webapp.studies.models import Session

_BEHIND_S = 5
_LATEST_ALERTS, _MOST_OPEN_ALERTS = 30, 100
_STREAM_PATH = "stream__placement__session"


def overview_for(user: User) -> dict[str, Any]:
    placements = _in_use(visible(user, Placement, Permission.WATCH))
    alerts = visible(user, LiveAlert, Permission.WATCH)
    streams = [stream.pk for each in placements for stream in each.open_streams]
    cuffs = visible(user, Alert, Permission.WATCH).filter(
        session__in={x.session_id for x in placements}
    )
    return _state(user, placements, alerts, alerts.filter(stream__in=streams), cuffs, is_brief=True)


def session_state(user: User, session: Session) -> dict[str, Any]:
    alerts = visible(user, LiveAlert).filter(**{_STREAM_PATH: session})
    placements = _in_use(session.placements.select_related("session__subject__study"))
    return _state(user, placements, alerts, alerts, session.pressure_alerts.all(), is_brief=False)


def _in_use(placements: QuerySet[Placement]) -> list[Any]:
    streams = Stream.objects.filter(status=Stream.Status.OPEN)
    used = placements.filter(Q(ended_at=None) | Q(pk__in=streams.values("placement")))
    own = Prefetch("streams", streams.select_related("following").order_by("pk"), "open_streams")
    return list(used.select_related("device").prefetch_related(own).order_by("device__name", "pk"))


def _state(
    user: User,
    placements: list[Any],
    alerts: QuerySet[LiveAlert],
    recent: QuerySet[LiveAlert],
    cuffs: QuerySet[Alert],
    *,
    is_brief: bool,
) -> dict[str, Any]:
    acting = set(study_ids(user, Permission.COLLECT))
    chosen = Q(pk__in=unacknowledged(alerts).order_by("-pk").values("pk")[:_MOST_OPEN_ALERTS])
    chosen |= Q(pk__in=recent.order_by("-pk").values("pk")[:_LATEST_ALERTS])
    rows = LiveAlert.objects.filter(chosen).select_related(LiveAlert.study_path, "acknowledged_by")
    open_cuffs = still_open(cuffs).select_related(Alert.study_path).order_by("-pk")
    return {
        "now": timezone.now(),
        "devices": [_device(each, is_brief=is_brief) for each in placements],
        "alerts": [
            *(_cuff_alert(each, acting) for each in open_cuffs[:_MOST_OPEN_ALERTS]),
            *(_alert(each, acting) for each in rows.order_by("-pk")),
        ],
    }


def _about(session: Session) -> dict[str, str]:
    return {
        "session": str(session),
        "study": session.subject.study.code,
        "zone": session.subject.study.time_zone,
        "url": reverse("live:session", args=[session.pk]),
    }


def _device(placement: Any, *, is_brief: bool) -> dict[str, Any]:
    device, stream = placement.device, next(reversed(placement.open_streams), None)
    following = getattr(stream, "following", None)
    findings = following.findings if following else {}
    if is_brief and (sleep := findings.get("sleep")):
        findings["sleep"] = {"first_s": 0, "percents": sleep["percents"][-1:]}
    state, warning = _standing(placement, stream)
    return {
        **_about(placement.session),
        "assignment": placement.pk,
        "name": device.name,
        "state": state,
        "warning": " ".join(filter(None, (warning, device.problem * device.is_online))),
        "battery": device.battery,
        "is_simulated": bool(stream and stream.description.is_simulated),
        "is_compressed": bool(stream and stream.description.is_compressed),
        "stream": stream and stream.pk,
        "zero_at": stream and stream.zero_at,
        "contact": findings.get("contact") or [],
        "sleep": findings.get("sleep"),
        "has_patterns": bool(findings.get("patterns")),
        "pressures": findings.get("pressure"),
        "lacks": findings.get("lacks", ""),
    }


def _standing(placement: Placement, stream: Stream | None) -> tuple[str, str]:
    device = placement.device
    if placement.ended_at:
        return "closing", ""
    if not device.is_paired:
        return "stopped" if stream else "waiting", f"{device} is not paired, so nothing can come."
    if stream is None:
        return "waiting", "" if device.is_online else f"The bridge of {device} is not in contact."
    if stream.silent_s >= STREAM_SILENT_AFTER_S:
        cause = (
            "The bridge is in contact, so check the device."
            if seconds_since(device.last_contact_at) < STREAM_SILENT_AFTER_S
            else "The bridge is not in contact. Check the laptop and the network; what a running "
            "bridge records is sent later."
        )
        return "stopped", f"No data for {duration(round(stream.silent_s))}. {cause}"
    following = getattr(stream, "following", None)
    if seconds_since(following.followed_at if following else stream.opened_at) > LEASE.seconds:
        return "unwatched", (
            "The signal is stored, but no alerts can be raised: no live worker is running. "
            "Tell whoever runs the server."
        )
    late_s = seconds_since(stream.moment_of(following.until_s if following else stream.until_s))
    if late_s >= _BEHIND_S:
        return "behind", f"Catching up: what you see is {duration(round(late_s))} old."
    return "live", ""


def _alert(alert: LiveAlert, acting: set[int]) -> dict[str, Any]:
    session, by = alert.stream.placement.session, alert.acknowledged_by
    may_act = session.subject.study_id in acting
    return {
        **_about(session),
        "key": f"live-{alert.pk}",
        "stream": alert.stream_id,
        "kind": alert.kind,
        "title": alert.get_kind_display(),
        "message": alert.message,
        "at": alert.happened_at,
        "window_end_s": alert.window_end_s,
        "is_open": alert.is_open,
        "acknowledged": " ".join(filter(None, (f"{by.display_name}.", alert.action))) if by else "",
        "acknowledge_url": reverse("api:live-alert-acknowledge", args=[alert.pk]) * may_act,
        "needs_action": False,
    }


def _cuff_alert(alert: Alert, acting: set[int]) -> dict[str, Any]:
    """From a typed reading or a recording, and acknowledged as on the session's own page."""
    may_act = alert.session.subject.study_id in acting
    return {
        **_about(alert.session),
        "key": f"pressure-{alert.pk}",
        "kind": LiveAlert.Kind.PRESSURE,
        "title": LiveAlert.Kind.PRESSURE.label,
        "message": alert.message,
        "at": alert.taken_at or alert.raised_at,
        "is_open": True,
        "acknowledged": "",
        "acknowledge_url": reverse("api:pressure-alert-acknowledge", args=[alert.pk]) * may_act,
        "needs_action": True,
    }
