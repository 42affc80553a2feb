"""Taking turns between machines."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection


@contextmanager
def among_machines(name: str) -> Iterator[None]:
    """It ends with the process, too. SQLite serves one machine, where a file's lock does this."""
    if connection.vendor != "postgresql":
        yield
        return
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    connection.cursor().execute("SELECT pg_advisory_lock(%s)", [key])
    try:
        yield
    finally:
        with suppress(Error):  # a connection that is gone has let go
            connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [key])
