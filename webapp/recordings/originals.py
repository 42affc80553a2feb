"""Uploaded files, signed PDFs and exports, kept read-only under their SHA-256."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from django.conf import settings

from signal_engine.core.errors import InputError


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def original_path(sha256: str) -> Path:
    """With a bucket, it is first fetched into the cache. It may not exist."""
    path = _local(sha256)
    if settings.BUCKET:
        try:
            os.utime(path)  # keeps it in the cache
        except FileNotFoundError:
            settings.BUCKET.fetch(_key(sha256), path)
    return path


def keep_original(source: Path) -> str:
    """Store a copy of `source` durably and return its SHA-256. A damaged copy is replaced."""
    target = _local(sha256 := sha256_of(source))
    if settings.BUCKET:
        settings.BUCKET.put(_key(sha256), source)
    if target.is_file() and sha256_of(target) == sha256:
        return sha256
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


@contextmanager
def reading_original(sha256: str) -> Iterator[IO[bytes]]:
    """The kept file itself, past any cache. Raises `FileNotFoundError`."""
    with (
        settings.BUCKET.reading(_key(sha256))
        if settings.BUCKET
        else _local(sha256).open("rb") as stream
    ):
        yield stream


def is_intact(sha256: str) -> bool:
    digest = hashlib.sha256()
    with suppress(FileNotFoundError), reading_original(sha256) as stream:
        while block := stream.read(2**20):
            digest.update(block)
        return digest.hexdigest() == sha256
    return False


def intact_original(sha256: str) -> Path:
    if not ((path := original_path(sha256)).is_file() and sha256_of(path) == sha256):
        if settings.BUCKET:
            path.unlink(missing_ok=True)  # so that a retry fetches it afresh
        raise InputError(
            "The original file is missing from the data folder or has been altered. "
            "Upload it again or restore it from a backup, then retry."
        )
    return path


def stored_hashes() -> set[str]:
    if settings.BUCKET:
        return {key.rpartition("/")[2] for key in settings.BUCKET.sizes("originals/")}
    return {each.name for each in settings.HOME.originals.glob("??/*")}


def is_stored(sha256: str) -> bool:
    return bool(settings.BUCKET.sizes(_key(sha256))) if settings.BUCKET else _local(sha256).exists()


def remove_original(sha256: str) -> None:
    _local(sha256).unlink(missing_ok=True)
    if settings.BUCKET:
        settings.BUCKET.delete(_key(sha256))


def _local(sha256: str) -> Path:
    folder: Path = settings.HOME.originals
    return folder / sha256[:2] / sha256


def _key(sha256: str) -> str:
    return f"originals/{sha256[:2]}/{sha256}"


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
