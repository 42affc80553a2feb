"""Uploads that arrive in chunks and carry on from wherever they stopped."""

import fcntl
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction

from device_bridge.limits import MAX_FILE_BYTES
from device_bridge.questions import Answers, QuestionError
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress, ignore_progress
from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.common.locks import among_machines
from webapp.imports import parts
from webapp.imports.intake import Arrival, Imported, plain_file_name, read_arrival
from webapp.imports.models import Upload, UploadStatus
from webapp.jobs.models import Job
from webapp.jobs.services import job_cancel, job_enqueue
from webapp.recordings.originals import sha256_of
from webapp.studies.models import Session

# A file up to this size is read within the request, so its answer does not wait for a worker.
READ_AT_ONCE_BYTES = 32 * 10**6


class WrongOffsetError(Exception):
    """The chunk does not start where the file now ends."""


@write_transaction()
def upload_begin(
    *,
    session: Session,
    user: User,
    file_name: str,
    size_bytes: int,
    fingerprint: str = "",
    answers: Answers | None = None,
) -> Upload:
    """Return this user's unfinished upload of the same file if there is one, else a new one."""
    same = {
        "uploaded_by": user,
        "file_name": plain_file_name(file_name),
        "size_bytes": size_bytes,
        "fingerprint": fingerprint,
    }
    unfinished = session.uploads.exclude(status__in=[UploadStatus.IMPORTED, UploadStatus.REFUSED])
    for upload in unfinished.filter(**same).exclude(fingerprint=""):
        if (answers or {}).items() <= upload.answers.items():
            return upload
    _check_room(size_bytes)
    return Upload(session=session).store(**same, answers=dict(answers or {}))


def _check_room(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        limit = f"Auricle takes files of up to {MAX_FILE_BYTES // 10**9} GB."
        raise ValidationError({"size_bytes": limit})
    if size_bytes > (free_bytes := shutil.disk_usage(settings.HOME.uploads).free):
        lack = f"The server has only {free_bytes / 1e9:.1f} GB free. Tell whoever runs it."
        raise ValidationError({"size_bytes": lack})


def upload_append(
    upload: Upload, *, offset_bytes: int, length_bytes: int, body: parts.Stream
) -> Upload:
    """Add a chunk, and read the file once it is whole. Sending a chunk twice does no harm."""
    if offset_bytes + length_bytes > upload.size_bytes:
        raise ValidationError(f"The chunk runs past the file's {upload.size_bytes} bytes.")
    with _alone_with(upload):
        if upload.status != UploadStatus.RECEIVING:
            return upload
        if offset_bytes != upload.received_bytes:
            raise WrongOffsetError
        if length_bytes:
            parts.append(upload.path, offset_bytes, body, length_bytes)
        if upload.received_bytes == upload.size_bytes:
            _read_now_or_later(upload, upload.answers)
    return upload


def upload_answer(upload: Upload, *, answer: str) -> Upload:
    with _alone_with(upload):
        if upload.status != UploadStatus.ASKING or upload.question is None:
            raise ValidationError("This upload is not waiting for an answer.")
        _read_now_or_later(upload, {**upload.answers, upload.question["key"]: answer})
    return upload


@write_transaction()
def upload_discard(upload: Upload) -> None:
    upload.refresh_from_db()
    if upload.status == UploadStatus.IMPORTED:
        raise ValidationError("This file is already in. Set its recording aside instead.")
    if upload.job and upload.job.is_active:
        job_cancel(upload.job)
    _remove_file_on_commit(upload)
    upload.delete()


@contextmanager
def _alone_with(upload: Upload) -> Iterator[None]:
    """Two tabs, or a retry that overtakes its first try, take turns."""
    descriptor = os.open(upload.path, os.O_RDONLY | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        with among_machines(f"upload {upload.key}"):
            try:
                upload.refresh_from_db()
            except Upload.DoesNotExist as error:
                upload.path.unlink(missing_ok=True)
                raise ValidationError("This upload was discarded.") from error
            yield
    finally:
        if upload.status in (UploadStatus.IMPORTED, UploadStatus.REFUSED):
            upload.path.unlink(missing_ok=True)
        os.close(descriptor)


def _read_now_or_later(upload: Upload, answers: Answers) -> None:
    if upload.size_bytes > READ_AT_ONCE_BYTES:
        with write_transaction():
            job = job_enqueue(
                study=upload.owning_study,
                kind="read_upload",
                title=f"Reading upload {upload.pk}",
                user=upload.uploaded_by,
            )
            upload.store(status=UploadStatus.READING, answers=answers, question=None, job=job)
        return
    _read(upload, answers, ignore_progress, builds_store=False)()
    if upload.status == UploadStatus.REFUSED:
        # Its sender is told now, so nothing needs to stay behind to tell them.
        with because("The file was refused."):
            upload_discard(upload)
        raise InputError(upload.error)


def read_in_background(job: Job, progress: Progress) -> Callable[[], object] | None:
    upload = Upload.objects.filter(job=job).first()
    return _read(upload, upload.answers, progress, builds_store=True) if upload else None


def _read(
    upload: Upload, answers: Answers, progress: Progress, *, builds_store: bool
) -> Callable[[], object]:
    arrival = Arrival(
        parts.gathered(upload.path), upload.file_name, upload.session, upload.uploaded_by, answers
    )
    try:
        _check_hash(upload)
        save = read_arrival(arrival, progress=progress, builds_store=builds_store)
    except QuestionError as asked:
        question = asdict(asked.question)
        return partial(upload.store, status=UploadStatus.ASKING, answers=answers, question=question)
    except InputError as refusal:
        return partial(_end, upload, status=UploadStatus.REFUSED, error=str(refusal))
    return partial(_save, upload, answers, save)


def _check_hash(upload: Upload) -> None:
    expected = upload.fingerprint.lower()
    if re.fullmatch(r"[0-9a-f]{64}", expected) and sha256_of(upload.path) != expected:
        raise InputError("The file that arrived does not have the stated SHA-256. Send it again.")


@write_transaction()
def _save(upload: Upload, answers: Answers, save: Callable[[], Imported]) -> None:
    _end(upload, status=UploadStatus.IMPORTED, answers=answers, **vars(save()))


def _end(upload: Upload, **outcome: object) -> None:
    upload.store(question=None, **outcome)
    _remove_file_on_commit(upload)


def _remove_file_on_commit(upload: Upload) -> None:
    path = upload.path
    transaction.on_commit(lambda: parts.remove(path), robust=True)
