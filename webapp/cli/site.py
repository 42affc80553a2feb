"""Loads Django for the commands that need the database."""

import fcntl
import os
import tempfile

from signal_engine.core.errors import InputError


def load_site() -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "webapp.config.settings"
    django.setup()
    from django.conf import settings

    # Readers spill long recordings to temporary files, which hold patients' data and can be huge.
    tempfile.tempdir = str(settings.HOME.incoming)


def load_and_migrate() -> None:
    load_site()
    from django.conf import settings
    from django.core.management import call_command
    from django.db import OperationalError, connection

    try:
        with (settings.HOME.root / "migrate.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            _refuse_newer_database()
            call_command("migrate", verbosity=0, interactive=False)
            call_command("createcachetable", verbosity=0)
    except OperationalError as error:
        raise InputError(f"The database cannot be used: {error}") from error
    connection.close()


def _refuse_newer_database() -> None:
    from django.conf import settings
    from django.db import connection
    from django.db.migrations.loader import MigrationLoader

    loader = MigrationLoader(connection)
    for app, name in loader.applied_migrations:
        if app in settings.MIGRATION_MODULES and (app, name) not in loader.disk_migrations:
            raise InputError(
                f"The database was written by a newer Auricle ({app}.{name}). Install that release."
            )
