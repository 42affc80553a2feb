"""Copies all rows from one database to another, whichever their engines."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.management import call_command
from django.db import connections, transaction
from django.db.models import Max

from webapp.audit.models import AuditEntry

# Each database makes its own of the first two, and sign-ins are not carried over.
_LEFT_BEHIND = ("auth", "contenttypes", "sessions")
_ROWS_AT_ONCE, _LARGE_ROWS_AT_ONCE = 2000, 20


@contextmanager
def sqlite_file(path: Path) -> Iterator[str]:
    """Gives a database alias for it."""
    alias = "snapshot"
    own = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}
    connections.settings[alias] = connections.configure_settings({"default": own})["default"]
    try:
        yield alias
    finally:
        connections[alias].close()
        del connections[alias], connections.settings[alias]


def migrate(alias: str) -> None:
    call_command("migrate", database=alias, verbosity=0, interactive=False)


def copy_rows(source: str, target: str) -> None:
    """As they stood at one moment, all or none. Their keys, and so the trail's hashes, are kept."""
    models = [
        x
        for x in apps.get_models(include_auto_created=True)
        if x._meta.app_label not in _LEFT_BEHIND
    ]
    with transaction.atomic(using=source), transaction.atomic(using=target):
        if connections[source].vendor == "postgresql":
            connections[source].cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        for model in models:
            is_large = any(
                x.get_internal_type() in ("BinaryField", "JSONField") for x in model._meta.fields
            )
            count = _LARGE_ROWS_AT_ONCE if is_large and model.__name__ != "Event" else _ROWS_AT_ONCE
            rows = model._base_manager.using(source).order_by("pk").iterator(count)
            while batch := list(islice(rows, count)):
                model._base_manager.using(target).bulk_create(batch)
        for model in models:
            _continue_numbering(model, target)


def _continue_numbering(model: Any, alias: str) -> None:
    """Past deleted rows too, whose numbers the trail still uses."""
    entries = AuditEntry.objects.using(alias).filter(object_type=model._meta.label_lower)
    highest = (
        model._base_manager.using(alias).aggregate(n=Max("pk")),
        entries.aggregate(n=Max("object_id")),
    )
    if not (last := max(each["n"] or 0 for each in highest)):
        return
    table, cursor = model._meta.db_table, connections[alias].cursor()
    if connections[alias].vendor == "postgresql":
        cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, last])
    else:
        cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
        cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
