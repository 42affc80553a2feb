"""Passes signal stores, and the batches of a recovery, between machines through the bucket."""

import fcntl
import os
import shutil
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from webapp.config.bucket import Bucket


def _key(path: Path) -> str:
    return str(path.relative_to(settings.HOME.files))


def has_store(folder: Path) -> bool:
    """Whether it is here, once it has been fetched if another machine built it."""
    if settings.BUCKET:
        try:
            os.utime(folder)  # keeps it in the cache
        except FileNotFoundError:
            _fetch_store(settings.BUCKET, folder)
    return folder.is_dir()


def share_store(folder: Path) -> None:
    if settings.BUCKET and not settings.BUCKET.sizes(key := f"{_key(folder)}.tar"):
        with tempfile.NamedTemporaryFile(dir=settings.HOME.incoming) as packed:
            with tarfile.open(packed.name, "w") as archive:
                archive.add(folder, "store")
            settings.BUCKET.put(key, Path(packed.name))


def share_batches(folder: Path) -> None:
    """Both ways."""
    if settings.BUCKET:
        there = settings.BUCKET.sizes(f"{_key(folder)}/")
        here = {_key(each) for each in folder.glob("*.np?")}
        for key in here - there.keys():
            settings.BUCKET.put(key, settings.HOME.files / key)
        for key in there.keys() - here:
            settings.BUCKET.fetch(key, folder / Path(key).name)


def remove_folders(stem: Path) -> None:
    """Every one whose name starts with that of `stem`."""
    for folder in stem.parent.glob(f"{stem.name}*"):
        shutil.rmtree(folder, ignore_errors=True)
    if settings.BUCKET:
        settings.BUCKET.delete(_key(stem))


def _fetch_store(bucket: Bucket, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    # A page asks for several things at once, and one copy is enough.
    with (settings.HOME.incoming / f"fetching-{folder.name}").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if folder.is_dir():
            return
        with (
            suppress(FileNotFoundError),
            bucket.reading(f"{_key(folder)}.tar") as stream,
            tempfile.TemporaryDirectory(dir=folder.parent, prefix=".building-") as scratch,
            tarfile.open(fileobj=stream, mode="r|") as archive,
        ):
            archive.extractall(scratch, filter="data")
            os.utime(Path(scratch, "store"))
            with suppress(OSError):  # a worker here has built it meanwhile
                Path(scratch, "store").rename(folder)
