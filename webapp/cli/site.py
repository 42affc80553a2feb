"""Loads Django for the commands that need the database."""

import os
import sys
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
    from django.db import OperationalError, ProgrammingError, connection

    from webapp.operations.checks import check_database
    from webapp.operations.schema import migrate_site

    check_database()
    try:
        migrate_site()
    except (OperationalError, ProgrammingError) as error:
        raise InputError(f"The database cannot be migrated: {error}") from error
    connection.close()


def check_settings() -> None:
    """Refuses what cannot work, and warns of what is probably a mistake."""
    from webapp.operations.checks import CHECKS, doubts

    for doubt in doubts():
        print(f"Warning: {doubt}", file=sys.stderr, flush=True)
    for check in CHECKS.values():
        check()
