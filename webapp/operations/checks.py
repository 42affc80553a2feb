"""Whether the database, the broker and the storage can be used. A fault names its setting."""

import os
import re
import secrets
import tempfile
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path

from django.conf import settings
from django.db import Error, connection

from signal_engine.core.errors import InputError
from webapp.config.bucket import StorageError
from webapp.config.environment import VARIABLES


def check_database() -> None:
    try:
        connection.cursor().execute("SELECT 1")
    except Error as error:
        name = "AURICLE_DATABASE_URL" if connection.vendor == "postgresql" else "AURICLE_HOME"
        raise InputError(f"The database cannot be used ({name}): {_discreet(error)}") from error


def check_broker() -> None:
    from webapp.config.celery import app

    url = settings.BROKER["broker_url"]
    if url.startswith("redis"):
        try:
            import redis  # noqa: F401
        except ImportError as error:
            raise InputError(
                "AURICLE_BROKER_URL needs the “redis” extra: pip install '.[redis]'."
            ) from error
    try:
        with app.connection_for_write(connect_timeout=5) as broker:
            broker.ensure_connection(max_retries=0).channel().close()
    except Exception as error:  # each broker has its own errors
        raise InputError(f"AURICLE_BROKER_URL cannot be used: {_discreet(error)}") from error


def check_storage() -> None:
    try:
        with tempfile.NamedTemporaryFile(dir=settings.HOME.incoming, buffering=0) as probe:
            probe.write(bytes(2**16))
            if settings.BUCKET:
                settings.BUCKET.put(key := f"probes/{secrets.token_hex()}", Path(probe.name))
                settings.BUCKET.delete(key)
    except OSError as error:
        name = "AURICLE_STORAGE_URL" if isinstance(error, StorageError) else "AURICLE_HOME"
        raise InputError(f"{name} cannot be written to: {error.strerror}.") from error


CHECKS: dict[str, Callable[[], None]] = {
    "database": check_database,
    "broker": check_broker,
    "storage": check_storage,
}


def doubts() -> Iterator[str]:
    """Of settings that work, but are probably not what was meant."""
    for name in os.environ:
        if (
            name.startswith("AURICLE_")
            and name not in VARIABLES
            and not name.startswith(("AURICLE_TEST", "AURICLE_SHARED"))
        ):
            meant = get_close_matches(name, VARIABLES, 1, 0.8)
            yield f"{name} is no setting of Auricle's." + "".join(f" Is {x} meant?" for x in meant)
    for name in ("AURICLE_DATABASE_URL", "AURICLE_BROKER_URL"):
        if settings.BUCKET and not os.environ.get(name):
            yield f"Without {name}, no other machine can take part."
    if 0 < len(os.environ.get("AURICLE_SECRET_KEY", "")) < 32:
        yield "AURICLE_SECRET_KEY is short enough to guess. Give it 32 characters or more."
    if settings.PUBLIC_ORIGIN.startswith("https") and not settings.ALLAUTH_TRUSTED_PROXY_COUNT:
        yield "Behind a proxy, set AURICLE_PROXY_COUNT, or everyone shares one limit on sign-ins."
    if settings.PUBLIC_ORIGIN and settings.DEBUG:
        yield "AURICLE_DEBUG shows data and secrets to anyone who meets an error."


def missing_files() -> str:
    """As when a database is paired with the wrong folder or bucket."""
    from webapp.recordings.models import Recording
    from webapp.recordings.originals import is_stored

    newest = (
        Recording.objects.filter(set_aside_reason="")
        .order_by("-pk")
        .values_list("sha256", flat=True)[:3]
    )
    if newest and not any(map(is_stored, newest)):
        return (
            "The database's newest recordings are not in the storage. Check AURICLE_STORAGE_URL "
            "and AURICLE_HOME; to move files, use backup and restore."
        )
    return ""


def _discreet(error: Exception) -> str:
    words = " ".join(str(error).split())[:300] or type(error).__name__
    return re.sub(r"//\S*@", "//", words)
