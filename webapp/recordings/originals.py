"""Uploaded files, kept read-only under their SHA-256."""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path

from django.conf import settings

from signal_engine.core.errors import InputError


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def original_path(sha256: str) -> Path:
    folder: Path = settings.HOME.originals
    return folder / sha256[:2] / sha256


def keep_original(source: Path) -> str:
    """Store a copy of `source` durably and return its SHA-256. A damaged copy is replaced."""
    sha256 = sha256_of(source)
    if is_intact(sha256):
        return sha256
    target = original_path(sha256)
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as scratch:
        draft = Path(scratch) / sha256
        try:
            draft.hardlink_to(source)
        except OSError:
            shutil.copyfile(source, draft)
        draft.chmod(0o400)
        _flush(draft)
        draft.replace(target)
    _flush(target.parent)
    return sha256


def keep_bytes(content: bytes) -> str:
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as scratch:
        (path := Path(scratch) / "file").write_bytes(content)
        return keep_original(path)


def is_intact(sha256: str) -> bool:
    path = original_path(sha256)
    return path.is_file() and sha256_of(path) == sha256


def intact_original(sha256: str) -> Path:
    if not is_intact(sha256):
        raise InputError(
            "The original file is missing from the data folder or has been altered. "
            "Upload it again or restore it from a backup, then retry."
        )
    return original_path(sha256)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
