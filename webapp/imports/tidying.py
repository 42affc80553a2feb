"""Frees the disk of what crashes and abandoned uploads left. It runs when the server starts."""

import shutil
import threading
import time
from contextlib import suppress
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
_CACHE_LIFETIME = timedelta(days=1)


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


def tidy_cache() -> None:
    """With a bucket: this machine's copies that it has not used for a day."""
    home = settings.HOME
    cached = (*home.originals.glob("*/*"), *home.stores.glob("v*/*"), *home.uploads.iterdir())
    for path in cached if home.is_cache else ():
        with suppress(FileNotFoundError):  # another process here does the same
            if _is_older(path, _CACHE_LIFETIME):
                # Out of sight first, so that nobody reads half a store.
                doomed = path.rename(home.incoming / f"evicted-{path.name}")
                shutil.rmtree(doomed) if doomed.is_dir() else doomed.unlink()


def keep_cache_tidy() -> None:
    def repeat() -> None:
        while True:
            tidy_cache()
            time.sleep(3600)

    if settings.HOME.is_cache:
        threading.Thread(target=repeat, name="cache", daemon=True).start()


def _is_older(path: Path, age: timedelta) -> bool:
    return path.stat().st_mtime < time.time() - age.total_seconds()
