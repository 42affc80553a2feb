"""Brings the database up to this release."""

import fcntl

from django.conf import settings
from django.core.management import call_command
from django.db import connections
from django.db.migrations.loader import MigrationLoader

from signal_engine.core.errors import InputError
from webapp.common.locks import among_machines


def migrate_site() -> None:
    with (settings.HOME.root / "migrate.lock").open("w") as lock, among_machines("migrating"):
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_migrated():
            call_command("migrate", verbosity=0, interactive=False)
        call_command("createcachetable", verbosity=0)


def is_migrated(alias: str = "default") -> bool:
    """Refuses a database that is ahead of this release."""
    loader = MigrationLoader(connections[alias])
    for app, name in loader.applied_migrations:
        if app in settings.MIGRATION_MODULES and (app, name) not in loader.disk_migrations:
            raise InputError(
                f"The database was written by a newer Auricle ({app}.{name}). Install that release."
            )
    return all(each in loader.applied_migrations for each in loader.graph.leaf_nodes())
