"""SQLite's INSERT OR REPLACE removes a row without running its delete trigger."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def create_trigger(_apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "sqlite":
        editor.execute(
            """CREATE TRIGGER audit_no_replace BEFORE INSERT ON audit_auditentry
               WHEN EXISTS (SELECT 1 FROM audit_auditentry
                            WHERE id = NEW.id OR previous_hash = NEW.previous_hash)
               BEGIN SELECT RAISE(ABORT, 'The audit trail is append-only.'); END"""
        )


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_append_only")]
    operations = [migrations.RunPython(create_trigger)]
