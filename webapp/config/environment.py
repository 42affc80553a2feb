"""Turns the AURICLE_* variables into settings. docs/operations.md lists them."""

import os
from typing import Any
from urllib.parse import SplitResult, urlsplit

import dj_database_url

from signal_engine.core.errors import InputError
from webapp.config.bucket import Bucket, StorageError
from webapp.config.home import Home

VARIABLES = tuple(
    f"AURICLE_{name}"
    for name in (
        *("HOME", "DATABASE_URL", "BROKER_URL", "STORAGE_URL", "PUBLIC_URL", "SECRET_KEY", "DEBUG"),
        *("IDLE_MINUTES", "PROXY_COUNT", "METRICS_TOKEN", "LOG_REQUESTS", "WORKER_LOST_S"),
        *("OIDC_ISSUER", "OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET", "OIDC_NAME"),
    )
)


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in ("1", "true", "yes")


def whole_number(name: str, default: int, allowed: range) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isdecimal() and int(text) in allowed):
        raise InputError(f"{name} must be from {allowed[0]} to {allowed[-1]}, not “{text}”.")
    return int(text)


def oidc() -> dict[str, Any]:
    """The identity provider as django-allauth wants it; empty without one."""
    names = [f"AURICLE_OIDC_{each}" for each in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")]
    issuer, client_id, secret = values = [os.environ.get(each, "") for each in names]
    if not any(values):
        return {}
    if not all(values):
        raise InputError(f"Sign-in by OIDC also needs {names[values.index('')]}.")
    url = urlsplit(issuer)
    if url.scheme != "https" and (url.scheme, url.hostname) != ("http", "127.0.0.1"):
        raise InputError(f"AURICLE_OIDC_ISSUER must start with https://, not “{issuer}”.")
    return {
        "provider_id": "sso",
        "name": os.environ.get("AURICLE_OIDC_NAME") or url.hostname,
        "client_id": client_id,
        "secret": secret,
        "settings": {"server_url": issuer.rstrip("/"), "origin": f"{url.scheme}://{url.netloc}"},
    }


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
        try:
            found: dict[str, Any] = dict(
                dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
            )
        except ValueError as error:
            raise InputError(
                "AURICLE_DATABASE_URL is no valid URL. Percent-encode its password."
            ) from error
        found["OPTIONS"] = {"connect_timeout": 10, **found.get("OPTIONS", {})}
        return found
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


def bucket() -> Bucket | None:
    return Bucket(url) if (url := os.environ.get("AURICLE_STORAGE_URL")) else None


def secret_key(home: Home, shared: Bucket | None) -> str:
    try:
        return os.environ.get("AURICLE_SECRET_KEY") or (shared or home).secret_key()
    except StorageError as error:
        raise InputError(f"AURICLE_STORAGE_URL cannot be used: {error.strerror}.") from error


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
