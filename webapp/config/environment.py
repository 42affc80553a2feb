"""Turns the AURICLE_* variables into settings. docs/operations.md lists them."""

import os
from typing import Any
from urllib.parse import SplitResult, urlsplit

import dj_database_url

from signal_engine.core.errors import InputError
from webapp.config.home import Home


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in ("1", "true", "yes")


def public_url() -> SplitResult | None:
    if not (text := os.environ.get("AURICLE_PUBLIC_URL")):
        return None
    url = urlsplit(text)
    if url.scheme not in ("http", "https") or not url.hostname or url.path.strip("/"):
        raise InputError(f"AURICLE_PUBLIC_URL must look like https://host[:port], not “{text}”.")
    return url


def database(home: Home) -> dict[str, Any]:
    if url := os.environ.get("AURICLE_DATABASE_URL"):
        if not url.startswith(("postgres://", "postgresql://")):
            raise InputError("AURICLE_DATABASE_URL must start with postgresql://.")
        return dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    home.database.touch(mode=0o600)
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": home.database,
        "OPTIONS": {
            # Taking the write lock at the start makes writers queue instead of failing.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }


def broker(home: Home) -> dict[str, Any]:
    if url := os.environ.get("AURICLE_BROKER_URL"):
        return {"broker_url": url}
    return {
        "broker_url": "filesystem://",
        "broker_transport": "webapp.jobs.transport:Transport",
        "broker_transport_options": {
            "data_folder_in": str(home.queue),
            "data_folder_out": str(home.queue),
            "control_folder": str(home.queue / "control"),
            "polling_interval": 0.1,
        },
    }
