"""What the import page does: correct how a recording is described, and confirm it."""

from collections.abc import Sequence
from typing import Any

from django.utils.module_loading import import_string

from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.imports.profiles import profile_keep
from webapp.imports.scorings import own_annotations_rescale
from webapp.recordings.models import Recording
from webapp.recordings.services import channels_describe, rate_correct, recording_confirm


@write_transaction()
def recording_describe(
    recording: Recording,
    *,
    roles: Sequence[str] | None = None,
    units: Sequence[str] | None = None,
    rate_hz: float | None = None,
    **start: Any,
) -> None:
    """What is left out stays as it is. `start` is `start_date` and `start_time`."""
    recording.refresh_from_db()
    timing_before = (recording.time_scale, recording.start_time)
    channels_describe(recording, roles=roles, units=units)
    if rate_hz is not None and (factor := rate_correct(recording, rate_hz)) != 1:
        own_annotations_rescale(recording, factor)
    recording.store(**start)
    if (recording.time_scale, recording.start_time) != timing_before:
        import_string(recording.session.protocol_entry.on_recording_retimed)(recording)


@write_transaction()
def recording_accept(
    recording: Recording, *, user: User, profile_name: str = "", **description: Any
) -> Recording:
    """With a `profile_name`, the description is also kept for the next file of this layout."""
    recording_describe(recording, **description)
    if profile_name:
        profile_keep(recording, profile_name)
    return recording_confirm(recording, user)
