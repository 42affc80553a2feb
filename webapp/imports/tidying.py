"""Frees the disk of what crashes and abandoned uploads left. It runs when the server starts."""

import shutil
import time
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from webapp.audit.actor import because
from webapp.imports.models import Upload, UploadStatus
from webapp.imports.uploads import upload_discard

INCOMPLETE_UPLOAD_LIFETIME = timedelta(days=30)
# Longer than any job, since a worker of another process may be using a younger one.
_SCRATCH_LIFETIME = timedelta(days=2)


def tidy() -> None:
    home = settings.HOME
    for path in (*home.incoming.iterdir(), *home.stores.glob("*/.building-*")):
        if _is_older(path, _SCRATCH_LIFETIME):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    # Only a part of a file is ever thrown away; a whole one waits for a person.
    begun_before = timezone.now() - INCOMPLETE_UPLOAD_LIFETIME
    for upload in Upload.objects.filter(status=UploadStatus.RECEIVING, begun_at__lt=begun_before):
        if not upload.path.exists() or _is_older(upload.path, INCOMPLETE_UPLOAD_LIFETIME):
            with because(f"Not resumed for {INCOMPLETE_UPLOAD_LIFETIME.days} days."):
                upload_discard(upload)


def _is_older(path: Path, age: timedelta) -> bool:
    return path.stat().st_mtime < time.time() - age.total_seconds()
