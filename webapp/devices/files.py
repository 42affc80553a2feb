"""Files from a bridge's watched folder. They come in as any upload does."""

from datetime import datetime

from django.db.models import QuerySet

from signal_engine.core.errors import InputError
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.devices.models import Device, SentFile
from webapp.imports.models import Upload, UploadStatus
from webapp.imports.uploads import upload_begin


@write_transaction()
def file_offer(
    device: Device, *, name: str, size_bytes: int, sha256: str, recorded_at: datetime
) -> Upload | None:
    """The same file gets the same upload. None if the device was not assigned at that time."""
    placement = next((x for x in device.placements.all() if x.covers(recorded_at)), None)
    if placement is None:
        return None
    numbers = placement.files.filter(sha256=sha256).values("upload_number")
    if earlier := placement.session.uploads.filter(pk__in=numbers).last():
        return earlier
    with because(f"Sent by {device}."):
        upload = upload_begin(
            session=placement.session,
            user=placement.assigned_by,
            file_name=name,
            size_bytes=size_bytes,
            fingerprint=sha256,
        )
        SentFile(placement=placement).store(sha256=sha256, upload_number=upload.pk)
    return upload


def own_uploads(device: Device) -> QuerySet[Upload]:
    numbers = SentFile.objects.filter(placement__device=device).values("upload_number")
    return Upload.objects.filter(pk__in=numbers)


def state_of(upload: Upload | None) -> str:
    """It is stored once it is here whole, though it may yet need reading or an answer."""
    if upload is None:
        return "unassigned"
    if upload.status == UploadStatus.REFUSED:
        raise InputError(upload.error)
    return "receiving" if upload.status == UploadStatus.RECEIVING else "stored"
