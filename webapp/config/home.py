"""The data folder, which by default holds all of an installation's state."""

import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs

from signal_engine.core.errors import InputError

HOME_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Home:
    """With a bucket, the files here are only a cache of those in it."""

    root: Path
    is_cache: bool = False

    @classmethod
    def from_environment(cls) -> Self:
        root = os.environ.get("AURICLE_HOME") or platformdirs.user_data_dir("auricle")
        return cls(Path(root).expanduser().resolve(), bool(os.environ.get("AURICLE_STORAGE_URL")))

    @property
    def database(self) -> Path:
        return self.root / "auricle.sqlite3"

    @property
    def files(self) -> Path:
        """Apart, so that tidying a cache can never touch files that are the only copy."""
        return self.root / "cache" if self.is_cache else self.root

    @property
    def originals(self) -> Path:
        return self.files / "originals"

    @property
    def stores(self) -> Path:
        return self.files / "stores"

    @property
    def queue(self) -> Path:
        return self.root / "queue"

    @property
    def incoming(self) -> Path:
        """Temporary files, on the same disk as the originals."""
        return self.root / "incoming"

    @property
    def uploads(self) -> Path:
        """Files that have arrived in part, or wait for an answer."""
        return self.files / "uploads"

    @property
    def unready_marker(self) -> Path:
        """While this exists the site answers, but its health check says to wait."""
        return self.root / "not-ready"

    def prepare(self) -> None:
        """Create what is missing, readable by this account alone."""
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            version = self.remember("format-version", lambda: str(HOME_FORMAT_VERSION))
            if version != str(HOME_FORMAT_VERSION):
                raise InputError(
                    f"The data folder {self.root} has format version {version}; this release "
                    f"reads version {HOME_FORMAT_VERSION}. Install a newer Auricle."
                )
            for folder in (self.originals, self.stores, self.queue, self.incoming, self.uploads):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The data folder {self.root} cannot be used: {error.strerror}. "
                "Set AURICLE_HOME to a folder you can write to."
            ) from error

    def secret_key(self) -> str:
        return self.remember("secret-key", lambda: secrets.token_urlsafe(50))

    def remember(self, name: str, make: Callable[[], str]) -> str:
        """Return a private file's text, making it first if need be.

        The file is linked into place whole, so processes that start together agree on one value.
        """
        path = self.root / name
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=self.root) as draft:
                draft.write(make() + "\n")
                draft.flush()
                os.fsync(draft.fileno())
                with suppress(FileExistsError):
                    os.link(draft.name, path)
        return path.read_text().strip()


def use_own_home(root: Path) -> None:
    """For made-up data, which must never land in the database that the environment names."""
    for name in [name for name in os.environ if name.startswith("AURICLE_")]:
        del os.environ[name]
    os.environ["AURICLE_HOME"] = str(root)
