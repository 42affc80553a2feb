"""A folder into which a recorder or a person puts files."""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from device_bridge.formats.edf.header import is_edf, read_header
from device_bridge.relay.clock import laptop_time_s
from device_bridge.relay.notices import Notices
from device_bridge.relay.spool import Spool, SpoolFullError
from signal_engine.core.errors import InputError

SETTLE_S = 30
# An EDF whose header says that there is more to come waits this many times as long.
_UNFINISHED_PATIENCE = 20
_TEMPORARY = (".part", ".partial", ".tmp", ".crdownload", ".lock", ".ini", "thumbs.db", "~")


class Watcher:
    """Files are copied, and never changed or removed. One that changes later is sent again."""

    def __init__(self, folder: Path, spool: Spool, notices: Notices, settle_s: float) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder.")
        self._folder, self._spool, self._notices = folder.resolve(), spool, notices
        self._settle_s = settle_s
        self._seen_at: dict[str, float] = {}

    def look(self) -> bool:
        """Whether a file was put in the spool."""
        seen_at, now, is_new = {}, time.monotonic(), False
        for path in self._files():
            try:
                if not (signature := _signature(path)) or self._is_known(signature):
                    continue
                seen_at[signature] = self._seen_at.get(signature, now)
                patience = _UNFINISHED_PATIENCE if _is_unfinished_edf(path) else 1
                if now - seen_at[signature] >= patience * self._settle_s:
                    is_new |= self._copy(path, signature)
            except FileNotFoundError:
                continue
            except (OSError, SpoolFullError) as error:
                cause = getattr(error, "strerror", None) or "the disk is full"
                self._notices.trouble("disk", f"A file cannot be copied to the spool yet: {cause}.")
        self._seen_at = seen_at
        return is_new

    def _files(self) -> Iterator[Path]:
        if self._folder.is_dir():
            self._notices.over("source", "The watched folder is back.")
        else:
            self._notices.trouble("source", "The watched folder is not there. Waiting for it.")
        spool = self._spool.folder.resolve()
        for root, folders, names in os.walk(self._folder):
            folders[:] = [x for x in folders if not x.startswith(".") and Path(root, x) != spool]
            wanted = (
                x for x in names if not (x.startswith((".", "~")) or x.lower().endswith(_TEMPORARY))
            )
            yield from (Path(root, each) for each in sorted(wanted) if Path(root) != spool)

    def _is_known(self, signature: str) -> bool:
        return bool(self._spool.one("SELECT 1 FROM files WHERE signature = ?", signature))

    def _copy(self, path: Path, signature: str) -> bool:
        draft, digest = self._spool.files_folder / "draft", hashlib.sha256()
        try:
            with path.open("rb") as source, draft.open("wb") as copy:
                while block := source.read(2**20):
                    digest.update(block)
                    copy.write(block)
                copy.flush()
                os.fsync(copy.fileno())
            if _signature(path) != signature:
                return False
            draft.replace(draft.with_name(digest.hexdigest()))
        finally:
            draft.unlink(missing_ok=True)
        _flush_folder(draft.parent)
        # When it came into the folder, which a copy from a card does not carry over.
        age_s = max(0, time.time() - path.stat().st_ctime)
        name = os.fsencode(path.name).decode(errors="replace")
        self._spool.keep_file(signature, name, digest.hexdigest(), laptop_time_s() - age_s)
        self._notices.over("disk")
        return True


def _signature(path: Path) -> str:
    """Empty for what is no plain file, or holds nothing."""
    status = path.lstat()
    if path.is_symlink() or not (path.is_file() and status.st_size):
        return ""
    return hashlib.sha256(os.fsencode(f"{path}/{status.st_size}/{status.st_mtime_ns}")).hexdigest()


def _is_unfinished_edf(path: Path) -> bool:
    with path.open("rb") as file:
        if not is_edf(file.read(256)):
            return False
        file.seek(0)
        try:
            header = read_header(file)
        except InputError:
            return True
    count = header.stated_record_count
    return not count or path.stat().st_size < header.size_bytes + count * header.record_bytes


def _flush_folder(folder: Path) -> None:
    with suppress(PermissionError):  # Windows does not open folders
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
