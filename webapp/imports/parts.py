"""Where an upload's bytes wait: in one growing file, or as a bucket's object for each chunk."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import IO, Protocol

from django.conf import settings

_BLOCK_BYTES = 2**20


class Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


def received_bytes(path: Path) -> int:
    if settings.BUCKET:
        return sum(_chunks(path).values())
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def append(path: Path, offset_bytes: int, body: Stream, length_bytes: int) -> None:
    """If the connection drops, what did arrive is still the true start of the rest."""
    if not settings.BUCKET:
        with path.open("ab") as file:
            _copy(body, file, length_bytes)
            os.fsync(file.fileno())
        return
    with tempfile.NamedTemporaryFile(dir=settings.HOME.incoming) as chunk:
        _copy(body, chunk, length_bytes)
        settings.BUCKET.put(f"uploads/{path.name}/{offset_bytes:016}", Path(chunk.name))


def gathered(path: Path) -> Path:
    """All that has arrived, as one file on this machine."""
    if settings.BUCKET and not (path.is_file() and path.stat().st_size == received_bytes(path)):
        with path.open("wb") as file:
            for key in sorted(_chunks(path)):
                with settings.BUCKET.reading(key) as chunk:
                    shutil.copyfileobj(chunk, file)
    return path


def remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    if settings.BUCKET:
        settings.BUCKET.delete(f"uploads/{path.name}/")


def _chunks(path: Path) -> dict[str, int]:
    return settings.BUCKET.sizes(f"uploads/{path.name}/") if settings.BUCKET else {}


def _copy(body: Stream, file: IO[bytes], length_bytes: int) -> None:
    while length_bytes and (block := body.read(min(length_bytes, _BLOCK_BYTES))):
        length_bytes -= file.write(block)
    file.flush()
