"""What may be said about a recording, and to whom."""

from typing import Protocol

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import FileResponse, Http404

from webapp.accounts.models import User
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.recordings.models import ERASED, Recording
from webapp.recordings.originals import original_path
from webapp.studies.access import is_blinded_to_file
from webapp.studies.models import InStudy


class UploadedFile(Protocol):
    @property
    def file_name(self) -> str: ...

    @property
    def uploaded_by_id(self) -> int: ...


def visible_file_name(file: UploadedFile, *, user_id: int, sees_identities: bool) -> str | None:
    """Whoever uploaded a file already knows its name."""
    return file.file_name if sees_identities or file.uploaded_by_id == user_id else None


def same_file_elsewhere(recording: Recording) -> QuerySet[Recording]:
    """Other uploads of this file in the study; usually one is under the wrong subject."""
    return (
        Recording.objects.filter(sha256=recording.sha256, set_aside_reason="")
        .filter(session__subject__study=recording.owning_study)
        .exclude(session=recording.session)
        .select_related("session__subject")
    )


def original_download(recording: Recording, user: User) -> FileResponse:
    if recording.session.subject.is_erased:
        raise PermissionDenied(ERASED)
    if is_blinded_to_file(user, recording.sha256):
        raise PermissionDenied(
            "You are blinded to this recording, and its file may hold a scoring. "
            "You can download it once the review is final."
        )
    return file_download(recording, recording.sha256, recording.file_name)


def file_download(owner: InStudy, sha256: str, file_name: str) -> FileResponse:
    if not (path := original_path(sha256)).is_file():
        raise Http404("The original file is missing from the data folder.")
    record(Action.DOWNLOADED, owner)
    return FileResponse(
        path.open("rb"),
        as_attachment=True,
        filename=file_name,
        content_type="application/octet-stream",
    )
