"""Assigning a device to a session, and taking it off."""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.utils import timezone

from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.common.formatting import exact_moment
from webapp.devices.closing import close_if_over
from webapp.devices.models import Device, Placement
from webapp.studies.models import Session

_LONGEST_BACKDATED = timedelta(days=90)


@write_transaction()
def device_assign(
    device: Device, *, session: Session, user: User, began_at: datetime | None = None
) -> Placement:
    """An earlier `began_at` takes in what the bridge has held since then."""
    now, current = timezone.now(), device.placement
    if session.is_cancelled:
        raise ValidationError({"session": "This session is cancelled."})
    if began_at and not now - _LONGEST_BACKDATED < began_at <= now:
        raise ValidationError({"began_at": "Give a time in the last 90 days."})
    is_same = current is not None and current.session == session
    if current and not is_same:
        placement_end(current, at=now)
    before = device.placements.exclude(ended_at=None).order_by("ended_at").last()
    if began_at and before and before.ended_at and began_at < before.ended_at:
        until = exact_moment(before.ended_at, device.study.time_zone)
        raise ValidationError({"began_at": f"It was on {before.session} until {until}."})
    if current and is_same:
        return current.store(began_at=min(current.began_at, began_at or now))
    return Placement(device=device, session=session, assigned_by=user).store(
        began_at=began_at or now
    )


@write_transaction()
def placement_end(placement: Placement, *, at: datetime | None = None) -> Placement:
    """Its streams close once the bridge has sent what it recorded until now, or if it is silent."""
    placement.refresh_from_db()
    if placement.ended_at is None:
        placement.store(ended_at=at or timezone.now())
    close_if_over(placement.device)
    return placement


@write_transaction()
def placement_renew(placement: Placement, *, user: User) -> Placement:
    """Close its streams, and go on in new ones with nothing lost in between."""
    placement.refresh_from_db()
    if placement.ended_at:
        raise ValidationError("The device is no longer on this session.")
    placement_end(placement, at=(now := timezone.now()))
    return device_assign(placement.device, session=placement.session, user=user, began_at=now)


def start_of_held(device: Device) -> datetime | None:
    """Just before what its bridge has held since the last assignment ended."""
    ends = device.placements.exclude(ended_at=None).values_list("ended_at", flat=True)
    return device.held_from and max([device.held_from - timedelta(seconds=1), *filter(None, ends)])
