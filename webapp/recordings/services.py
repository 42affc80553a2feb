"""What can be done to a recording once it is in."""

from collections.abc import Sequence
from math import isclose

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.module_loading import import_string

from device_bridge.corrections import rescaled_rate_hz, time_scale_for
from signal_engine.core.errors import InputError
from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.enrolment.gate import require_for_file
from webapp.recordings.models import ERASED, Recording
from webapp.studies.models import Session

_OUTDATED = "Its original was corrected."


@write_transaction()
def channels_describe(
    recording: Recording, *, roles: Sequence[str] | None, units: Sequence[str] | None
) -> None:
    """None leaves them as they are. A unit relabels the numbers; it does not convert them."""
    channels = list(recording.channels.all())
    for name, values in (("role", roles), ("unit", units)):
        if values is None:
            continue
        if len(values) != len(channels):
            message = (
                f"Give one {name} for each of the {len(channels)} channels, not {len(values)}."
            )
            raise ValidationError({f"{name}s": message})
        for channel, value in zip(channels, values, strict=True):
            if getattr(channel, name) != value:
                channel.store(**{name: value})
                if name == "unit":
                    _set_aside_copies(recording, _OUTDATED)


@write_transaction()
def rate_correct(recording: Recording, rate_hz: float) -> float:
    """Take the fastest channel to be at `rate_hz`. Returns what times were multiplied by."""
    recording.refresh_from_db()
    if rate_hz == recording.rate_hz:
        return 1
    try:
        factor = time_scale_for(recording.rate_hz, rate_hz, recording.duration_s)
    except InputError as refusal:
        raise ValidationError({"rate_hz": str(refusal)}) from refusal
    time_scale = recording.stated_rate_hz / rate_hz
    for channel in recording.channels.all():
        channel.store(rate_hz=rescaled_rate_hz(channel.rate_hz, factor))
    recording.store(
        time_scale=1 if isclose(time_scale, 1) else time_scale,
        duration_s=round(recording.duration_s * factor, 9),
        gaps=[{key: seconds * factor for key, seconds in gap.items()} for gap in recording.gaps],
    )
    _set_aside_copies(recording, _OUTDATED)
    return factor


@write_transaction()
def recording_confirm(recording: Recording, user: User) -> Recording:
    """Accept the recording as it is now described, and hand it to its session's protocol."""
    recording.refresh_from_db()
    if recording.session.subject.is_erased:
        raise ValidationError(ERASED)
    if recording.derived_from and recording.set_aside_reason:
        raise ValidationError(
            "To bring a cleaned copy back, run motion removal on its original again."
        )
    was_confirmed = recording.confirmed_at is not None
    recording.store(confirmed_at=timezone.now(), set_aside_reason="")
    adopt = import_string(recording.session.protocol_entry.on_recording_confirmed)
    if not recording.derived_from_id:  # or the session would count its time twice
        adopt(recording, user, was_confirmed=was_confirmed)
    return recording


@write_transaction()
def recording_set_aside(recording: Recording, *, reason: str) -> Recording:
    """Take a wrong file out of its session's results. Confirming it again brings it back."""
    with because(reason):
        recording.store(confirmed_at=None, set_aside_reason=reason)
        import_string(recording.session.protocol_entry.on_recording_set_aside)(recording)
    _set_aside_copies(recording, reason)
    return recording


@write_transaction()
def recording_move(recording: Recording, *, session: Session, reason: str) -> Recording:
    """Take a file to the session it belongs to, with its runs, annotations and trials."""
    if recording.derived_from_id:
        raise ValidationError(
            f"A cleaned copy moves with its original, recording {recording.derived_from_id}."
        )
    if session.owning_study != recording.owning_study:
        raise ValidationError({"session": "A recording can only be moved within its study."})
    if session.protocol != recording.session.protocol:
        raise ValidationError({"session": "Choose a session under the same protocol."})
    if session.recordings.filter(sha256=recording.sha256).exists():
        raise ValidationError({"session": f"{session} already has this file."})
    if recording.session.subject.is_erased:
        raise ValidationError(ERASED)
    require_for_file(session)
    with because(reason):
        for each in (recording, *recording.derivatives.all()):
            each.store(session=session)
            import_string(session.protocol_entry.on_recording_moved)(each)
    return recording


def _set_aside_copies(recording: Recording, reason: str) -> None:
    for copy in recording.derivatives.filter(set_aside_reason=""):
        recording_set_aside(copy, reason=reason)
