"""A backup is one ZIP file: a manifest, the database as a SQLite file, originals and uploads.

The database is SQLite whatever it came from, so a later release opens it by its usual migrations.
"""

import hashlib
import json
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from django.conf import settings
from django.db import connection, connections
from django.utils import timezone

from signal_engine.core.errors import InputError
from webapp.accounts.models import User
from webapp.audit.models import AuditEntry
from webapp.imports import parts
from webapp.imports.models import Upload, UploadStatus
from webapp.operations.copying import copy_rows, migrate, sqlite_file
from webapp.operations.schema import is_migrated
from webapp.recordings.keepers import kept_hashes
from webapp.recordings.originals import keep_original, reading_original, sha256_of, stored_hashes

BACKUP_FORMAT_VERSION = 1

_MANIFEST, _DATABASE = "manifest.json", "database.sqlite3"
_ENDED = (UploadStatus.IMPORTED, UploadStatus.REFUSED)


def write_backup(path: Path) -> list[str]:
    """Gives the faults. A file is kept before its row, so files are listed after the snapshot."""
    needed, digests = kept_hashes(), {}
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        _scratch() as folder,
    ):
        _snapshot(snapshot := folder / _DATABASE)
        for upload in Upload.objects.exclude(status__in=_ENDED):
            with suppress(FileNotFoundError), parts.gathered(upload.path).open("rb") as stream:
                digests[f"uploads/{upload.key.hex}"] = _add(
                    archive, f"uploads/{upload.key.hex}", stream
                )
        with snapshot.open("rb") as stream:
            digests[_DATABASE] = _add(archive, _DATABASE, stream)
        for sha256 in sorted(stored_hashes()):
            with suppress(FileNotFoundError), reading_original(sha256) as stream:
                digests[f"originals/{sha256}"] = _add(archive, f"originals/{sha256}", stream)
        manifest = {
            "format_version": BACKUP_FORMAT_VERSION,
            "auricle": settings.VERSION,
            "made_at": timezone.now().isoformat(),
            "sha256": digests,
        }
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return [
        f"Original {x} is missing or altered." for x in needed if digests.get(f"originals/{x}") != x
    ]


def restore_backup(path: Path) -> None:
    """The rows go in last and all at once, so one that fails can simply be run again."""
    if User.objects.exists() or AuditEntry.objects.exists():
        raise InputError(
            "This installation is not empty. Restore into a new data folder or database."
        )
    with (
        _opened(path) as (archive, digests),
        _scratch() as folder,
        sqlite_file(_extracted(archive, _DATABASE, digests, folder)) as alias,
    ):
        if not is_migrated(alias):
            migrate(alias)
        for name in (each for each in digests if each.startswith("originals/")):
            keep_original(file := _extracted(archive, name, digests, folder))
            file.unlink()
        for upload in Upload._base_manager.using(alias).exclude(status__in=_ENDED):
            _restore_upload(upload, alias, archive, digests, folder)
        copy_rows(alias, "default")


def _restore_upload(
    upload: Upload, alias: str, archive: zipfile.ZipFile, digests: dict[str, str], folder: Path
) -> None:
    parts.remove(upload.path)
    if (name := f"uploads/{upload.key.hex}") in digests:
        with (file := _extracted(archive, name, digests, folder)).open("rb") as stream:
            parts.append(upload.path, 0, stream, file.stat().st_size)
    else:  # it came in just after the snapshot, and can be sent again
        Upload._base_manager.using(alias).filter(pk=upload.pk).update(
            status=UploadStatus.RECEIVING, job=None
        )


def _snapshot(path: Path) -> None:
    if connection.vendor == "sqlite":
        connection.cursor().execute("VACUUM INTO %s", [str(path)])
    with sqlite_file(path) as alias:
        if connection.vendor == "sqlite":  # whoever reads a backup must not get anyone's sign-in
            connections[alias].cursor().executescript(
                "PRAGMA secure_delete = ON; DELETE FROM django_session"
            )
        else:
            migrate(alias)
            copy_rows("default", alias)


def _add(archive: zipfile.ZipFile, name: str, stream: IO[bytes]) -> str:
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as member:
        while block := stream.read(2**20):
            digest.update(block)
            member.write(block)
    return digest.hexdigest()


def _extracted(archive: zipfile.ZipFile, name: str, digests: dict[str, str], folder: Path) -> Path:
    path = folder / (_DATABASE if name == _DATABASE else "file")
    with archive.open(name) as member, path.open("wb") as file:
        shutil.copyfileobj(member, file)
    if sha256_of(path) != digests[name]:
        raise InputError(f"The backup is damaged: {name} is not as it was written.")
    return path


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, str]]]:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if (version := manifest["format_version"]) != BACKUP_FORMAT_VERSION:
                raise InputError(
                    f"The backup has format version {version}. Install a newer Auricle."
                )
            yield archive, manifest["sha256"]
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, json.JSONDecodeError) as error:
        raise InputError(f"{path} is no backup of Auricle's, or is damaged.") from error
    except OSError as error:
        raise InputError(f"Cannot restore {path}: {error.strerror}.") from error


@contextmanager
def _scratch() -> Iterator[Path]:
    with TemporaryDirectory(dir=settings.HOME.incoming) as folder:
        yield Path(folder)
