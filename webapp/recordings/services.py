"""A recording's way in: upload, then confirmation of its channels' roles."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.module_loading import import_string

from device_bridge import read_recording
from signal_engine.core import recording as engine
from signal_engine.core.errors import InputError
from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.jobs.services import job_enqueue
from webapp.recordings.models import Channel, Recording
from webapp.recordings.originals import keep_original
from webapp.studies.models import Session


def recording_upload(
    *, session: Session, path: Path, file_name: str, user: User
) -> tuple[Recording, bool]:
    """Return the recording and whether it is new: a session takes the same file only once.

    The file is read before anything is kept, so a refusal leaves nothing behind.
    """
    content = read_recording(path)
    if not content.channels:
        raise InputError("The file holds annotations but no signals.")
    sha256 = keep_original(path)
    with write_transaction():
        if existing := session.recordings.filter(sha256=sha256).first():
            return existing, False
        title = f"Preparing a recording of {session.subject}"
        job = job_enqueue(
            study=session.owning_study, kind="prepare_recording", title=title, user=user
        )
        recording = Recording(session=session, uploaded_by=user, preparation=job).store(
            file_name=re.sub(r"[\x00-\x1f\x7f]", "", file_name)[-255:] or "recording",
            sha256=sha256,
            size_bytes=path.stat().st_size,
            format=content.format,
            start_date=content.start and content.start.date(),
            start_time=content.start and content.start.time(),
            duration_s=content.duration_s,
            gaps=[asdict(gap) for gap in content.gaps],
            warnings=list(content.warnings),
        )
        Channel.objects.bulk_create(
            _channel(recording, *each) for each in enumerate(content.channels)
        )
    return recording, True


def _channel(recording: Recording, position: int, channel: engine.Channel) -> Channel:
    return Channel(
        recording=recording,
        position=position,
        label=channel.label,
        role=channel.role.value,
        unit=channel.unit,
        rate_hz=channel.rate_hz,
        sample_count=len(channel.samples),
    )


@write_transaction()
def recording_confirm(
    recording: Recording, *, roles: Sequence[str] | None, user: User
) -> Recording:
    """Fix the roles (None keeps them) and hand the recording to its session's protocol."""
    channels = list(recording.channels.all())
    if roles is not None:
        if len(roles) != len(channels):
            message = f"Give one role for each of the {len(channels)} channels, not {len(roles)}."
            raise ValidationError({"roles": message})
        for channel, role in zip(channels, roles, strict=True):
            if channel.role != role:
                channel.store(role=role)
    recording.store(confirmed_at=timezone.now(), set_aside_reason="")
    import_string(recording.session.protocol_entry.on_recording_confirmed)(recording, user)
    return recording


@write_transaction()
def recording_set_aside(recording: Recording, *, reason: str) -> Recording:
    """Take a wrong file out of its session's results. Confirming it again brings it back."""
    with because(reason):
        recording.store(confirmed_at=None, set_aside_reason=reason)
        import_string(recording.session.protocol_entry.on_recording_set_aside)(recording)
    return recording
